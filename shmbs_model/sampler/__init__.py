"""The sampler, one module for each block. It works on plain arrays in standardised units."""
