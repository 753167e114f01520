"""Pictures, laid out by Graphviz. Only `draw.py` knows of graphs; the rest takes plain nodes and edges."""
