"""What `spdp study` runs."""
