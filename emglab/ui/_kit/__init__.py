"""What every panel is built from: `Panel`, its controls, and the stage that shows figures."""
