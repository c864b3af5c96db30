"""What is asked: terms with their sounds, and filters."""
