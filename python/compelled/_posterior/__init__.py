"""Beliefs about arrows: the posterior over structures, and the bootstrap."""
