"""Findings as tables, maps, pages and files."""
