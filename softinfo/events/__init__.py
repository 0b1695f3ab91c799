"""What happened to a company, or is about to, from the news about it."""
