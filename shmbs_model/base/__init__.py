"""What every model stands on: settings and compiled kernels."""
