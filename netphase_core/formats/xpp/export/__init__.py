"""A study as an .ode file."""
