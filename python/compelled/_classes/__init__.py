"""Markov equivalence classes: labels, CPDAGs, counts, reasons, comparisons and beliefs."""
