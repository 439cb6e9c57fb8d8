"""What one cell says: a name, a number, a time or a window."""
