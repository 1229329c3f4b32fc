"""A model whose data are expressions in symbols, solved by cases."""
