"""Running and scoring many solves."""
