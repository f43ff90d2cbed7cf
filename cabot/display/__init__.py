"""How networks, records and runs show themselves."""
