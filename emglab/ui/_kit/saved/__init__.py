"""Pages whose controls move with no Python, because each state was worked out beforehand."""
