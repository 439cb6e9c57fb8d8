"""The plan under search, and insertion into its routes."""
