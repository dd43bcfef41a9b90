"""What happens in each second: measure, then judge."""
