"""The cache folder: outcomes on disk, and the compiled code beside them."""
