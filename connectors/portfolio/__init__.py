"""What a user knows of their own positions: the holdings, and the dates of coming events."""
