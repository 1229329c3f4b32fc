"""Example models and claims, written out by minimaxlp example."""
