"""Finding a term in segments: the stretches worth a look, and the exact DP that verifies them."""
