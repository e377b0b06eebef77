"""Two weakly linked copies of a network: their interaction function, and their runs."""
