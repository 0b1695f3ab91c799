"""SH-MBS-GARCH: the structural model with hysteretic regimes."""
