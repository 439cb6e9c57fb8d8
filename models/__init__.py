"""Exact methods: they prove fronts."""
