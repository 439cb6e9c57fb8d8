"""VROOM's JSON: its problems and its solutions. docs/other-formats.md describes them."""
