"""The files of docs/results/: one module each, with `TITLE` and `section()`."""
