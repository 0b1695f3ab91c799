"""Predictive distributions, and how the model gets them from its posterior."""
