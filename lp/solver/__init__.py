"""The exact solver: floats propose a basis, fractions accept or repair it."""
