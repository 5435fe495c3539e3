"""Tables in, constants out. Internal: programs import `tanklab`."""
