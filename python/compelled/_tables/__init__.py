"""From a user's table to a `Dataset` and its `Schema`. Start at `reading.py`, which lists the steps."""
