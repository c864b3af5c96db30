"""Recordings in, transcripts out. Needs the `audio` extra, and only the command line imports it."""
