"""Scorers other than the built-in methods: a user's own, and Hugging Face classifiers."""
