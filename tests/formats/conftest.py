from sheets.typed_day import day

__all__ = ["day"]
