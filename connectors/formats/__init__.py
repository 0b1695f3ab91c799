"""One module for each file format. Each turns its format into batches of text cells."""
