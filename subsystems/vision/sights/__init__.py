"""Taught sights: finding a sign, bringing its picture onto a standard sheet, and learning that."""
