"""Road matrices: square, or as a list of legs."""
