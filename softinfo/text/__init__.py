"""The five steps from an article to a daily score."""
