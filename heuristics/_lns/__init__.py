"""Ruin and recreate over every profit level: the archive, walks, their steps, and grafts."""
