"""Step 3 for finance: directions joined to what moved, clause by clause."""
