"""Transformations of a model, each with the way back from the new model's answer to the old one's."""
