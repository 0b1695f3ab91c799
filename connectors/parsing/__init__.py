"""Bytes and cells to values: encodings, markup, dates and numbers."""
