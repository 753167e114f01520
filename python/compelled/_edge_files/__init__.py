"""Long tables of edges, read and written a batch of rows at a time through pyarrow."""
