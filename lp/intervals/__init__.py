"""Interval linear programming: regret, optimality for some or all data, and the extreme optimal values."""
