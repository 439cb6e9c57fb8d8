__version__ = "0.5.0"
FIRST_VERSION = "0.1.0"  # its files still open, but not all of its proofs can be relied on
