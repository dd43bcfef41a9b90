"""What each channel holds, and what runs through it: measure, then judge."""
