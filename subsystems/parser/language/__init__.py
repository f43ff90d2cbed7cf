"""The lexicon and the grammar as data: their files, checks and notation."""
