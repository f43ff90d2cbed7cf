"""Export to Brian2. `model.py` is the program that is written out, and is never imported here."""
