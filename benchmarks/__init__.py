"""Speed, as ratios to a peer in the same run. ``python -m benchmarks [PART ...]`` prints Markdown tables."""
