"""What every reader and writer stands on: errors, limits, settings, reports, safe writes and the cache."""
