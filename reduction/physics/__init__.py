"""Forward models on plain arrays, in SI, written to be read beside their papers."""
