"""What every fit shares: storage, summary and diagnostics."""
