"""From a user's table to what scores count: its columns are read, judged and encoded."""
