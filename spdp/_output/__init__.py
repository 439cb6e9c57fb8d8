"""Writing files and tables, in which text stays text."""
