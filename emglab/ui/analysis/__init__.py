"""The `analysis` dashboard."""
