"""Compiling, caches, threads and a run's clock."""
