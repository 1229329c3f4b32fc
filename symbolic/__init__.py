"""Losses, derived rules, proofs, a basis's formulas and minimax plans."""
