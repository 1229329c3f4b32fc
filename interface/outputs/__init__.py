"""What every result can do, and the files that a command writes."""
