"""The search for the best elements to drive."""
