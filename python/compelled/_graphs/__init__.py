"""Graphs and knowledge, ours and other libraries'."""
