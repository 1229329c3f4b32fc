"""Sphinx's settings for the API reference, which ``make reference`` builds from the docstrings."""

import minimaxlp

project = "minimaxlp"
release = version = minimaxlp.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
autodoc_default_options = {"members": True, "inherited-members": True, "undoc-members": True}
autodoc_typehints = "none"
napoleon_use_param = False
