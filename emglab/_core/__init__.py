"""What every layer needs: checks of input, units, files and threads."""
