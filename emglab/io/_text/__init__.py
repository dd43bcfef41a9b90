"""From bytes to a table: encodings, delimiters, cells and rows."""
