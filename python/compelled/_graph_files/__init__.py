"""Graphs and knowledge in files, with a module for each format."""
