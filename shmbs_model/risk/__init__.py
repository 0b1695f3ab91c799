"""Predictive distributions, and the risk figures that follow from them."""
