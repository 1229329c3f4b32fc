"""Expressions: parsing them, evaluating them exactly and deciding statements about them."""
