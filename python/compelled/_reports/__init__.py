"""Results to hand on to a reader."""
