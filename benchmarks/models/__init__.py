"""The figures of docs/models.md and docs/models/margins.md."""
