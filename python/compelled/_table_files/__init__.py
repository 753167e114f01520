"""Tables of data in files, with a module for each format."""
