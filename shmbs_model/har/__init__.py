"""HAR and HAR-GARCH: one series, and two autoregressive regimes with a hysteresis zone between them."""
