"""Calibration, filters, steady windows, harmonics and events, on sampled channels."""
