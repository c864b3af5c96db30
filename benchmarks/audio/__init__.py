"""Benchmarks of `stdsearch transcribe`."""
