"""What the pool's processes compute. A task takes studies and plain values, and gives the core's results."""
