"""Keeps a store in step with an index that the user goes on writing to."""
