# Each target makes the virtual environment that it needs. Choose another interpreter with PYTHON=python3.13.
PYTHON ?= python3

.PHONY: demo test bench notebooks

demo: .venv-demo/installed
	@.venv-demo/bin/python examples/demo.py

test: .venv-test/installed
	.venv-test/bin/python -m pytest

# All of it, or some parts: make bench PARTS="kernels sweeps"
bench: .venv-demo/installed
	@.venv-demo/bin/python -m benchmarks $(PARTS)

# Stores fresh output in the notebooks.
notebooks: .venv-test/installed
	PATH="$(CURDIR)/.venv-test/bin:$$PATH" python notebooks/refresh.py

.venv-demo/installed: EXTRAS = fast
.venv-test/installed: EXTRAS = test
.venv-%/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]"
	@touch $@
