"""Finding a term in segments: the screen that picks those worth a look, and the exact DP."""
