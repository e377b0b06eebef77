"""Runs of the full network under an input, as the points of a map."""
