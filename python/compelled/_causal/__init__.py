"""How large an effect is, and which experiments confirm a DAG."""
