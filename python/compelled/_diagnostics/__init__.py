"""Checks of a table alone, which need no graph: its rows, its weights, and columns that fix others."""
