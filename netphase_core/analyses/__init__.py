"""What can be asked of a study beyond its reduction and its designs."""
