"""The programs that draw the manual's pictures."""
