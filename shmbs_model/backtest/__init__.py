"""Refits models window by window, forecasts the days after each, and says what beat what."""
