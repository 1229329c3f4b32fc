"""What every layer needs, and is no linear programming: errors, files and time limits."""
