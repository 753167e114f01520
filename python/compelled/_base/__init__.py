"""What every subject uses: names of nodes, options, wording, and the core's failures."""
