"""Where bytes come from and go to: paths, archives, TOML and written tables."""
