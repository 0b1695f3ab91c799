"""Files and frames to a checked history of what was known at each day's close."""
