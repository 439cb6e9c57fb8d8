"""Spreadsheets: CSV files and workbooks.

file -> `Grid` of cells -> `SheetTable` with known columns -> values -> `Instance`
"""
