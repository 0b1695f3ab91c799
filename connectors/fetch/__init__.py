"""Downloads that can run unattended."""
