"""What `spdp compare` runs."""
