"""Covered reversals, and what they leave unchanged."""
