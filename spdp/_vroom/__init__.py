"""VROOM's problems, read, ranked and answered as VROOM does. docs/vroom.md has the contract."""
