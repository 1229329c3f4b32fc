"""Minimax plans for whole models."""
