"""Markov equivalence classes: labels, CPDAGs, counts, reasons and comparisons."""
