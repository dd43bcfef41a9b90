"""A module for each file format. Each has `scan(source)`, or serves those that do."""
