"""Compound queries: each term's matches, combined recording by recording, then listed or counted."""
