"""A whole study from one file of settings, and the made-up one of the demo."""
