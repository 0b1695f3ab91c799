"""Tables to prices and returns."""
