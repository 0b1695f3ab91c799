"""The Gibbs sampler: one module for each block, joined in `sweep`."""
