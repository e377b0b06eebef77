"""Results as tables: data to save, and rows to read."""
