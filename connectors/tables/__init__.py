"""Any format to one table of cells, and its columns to typed values."""
