"""From data to the best class or PAG."""
