"""The instance, its parts and its validation."""
