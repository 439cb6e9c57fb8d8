"""Roads and addresses."""
