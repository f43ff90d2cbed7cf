"""The figures of docs/learning.md."""
