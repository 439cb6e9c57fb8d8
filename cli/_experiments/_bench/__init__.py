"""What `spdp bench` runs."""
