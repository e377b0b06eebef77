"""What every analysis is built on."""
