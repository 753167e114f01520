"""`check_fit`: whether data contradicts a graph, or the assumptions behind any graph."""
