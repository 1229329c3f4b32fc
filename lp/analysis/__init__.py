"""How far the data may move: ranges, tolerances, stability and value functions."""
