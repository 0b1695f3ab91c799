"""Variance through time, and the tails around it."""
