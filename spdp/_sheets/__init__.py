"""Spreadsheets: CSV files and workbooks.

file -> `Grid` of cells -> `Table` with known columns -> values -> `Instance`
"""
