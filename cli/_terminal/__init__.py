"""Printing and progress."""
