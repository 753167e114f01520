"""Frames of many graphs, in memory or on an engine."""
