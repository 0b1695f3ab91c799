"""Tables to articles."""
