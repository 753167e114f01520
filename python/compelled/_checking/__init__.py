"""Whether data breaks the assumptions: checks of a table alone, and tests of a graph against it."""
