"""Recordings in, coefficients out. Internal: programs import `tanklab`."""

__version__ = "0.1.0"
