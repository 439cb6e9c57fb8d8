"""The one tolerance."""

TOLERANCE = 1e-6
"""A stop this late is on time, a load this much over fits, and distances this close are equal."""
