"""What people teach a store: marks on wordings and hits, and pronunciations."""
