"""Hidden common causes: partial ancestral graphs (PAGs)."""
