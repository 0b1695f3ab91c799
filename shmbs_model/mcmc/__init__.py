"""The parts of a sampler that any model can use."""
