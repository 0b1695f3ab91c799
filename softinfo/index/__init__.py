"""From daily scores and EPU to the index D."""
