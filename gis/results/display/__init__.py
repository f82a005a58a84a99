"""How results look in a project."""
