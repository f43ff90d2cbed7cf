"""Today's code beside that of a release."""
