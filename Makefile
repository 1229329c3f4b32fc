# Each target makes the virtual environment that it needs. Choose another interpreter with PYTHON=python3.13.
PYTHON ?= python3

.PHONY: demo paper reference test test-thorough lint bench notebooks

demo: .venv-demo/installed
	@.venv-demo/bin/python examples/demo.py

test: .venv-test/installed
	.venv-test/bin/python -m pytest --numprocesses auto --maxprocesses 4 -m "not thorough"

test-thorough: .venv-test/installed
	.venv-test/bin/python -m pytest --numprocesses auto --maxprocesses 4 -m thorough

# mypy cannot follow mapped folders, so it reads a tree of links to them, laid out as the package is.
lint: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	@rm -rf build/links && mkdir -p build/links/minimaxlp
	@ln -s $(foreach part,interface/* base lp symbolic numeric examples,"$(CURDIR)"/$(part)) build/links/minimaxlp
	cd build/links && ../../.venv-test/bin/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache --package minimaxlp

# All of it, or some parts: make bench PARTS="kernels sweeps"
bench: .venv-bench/installed
	@.venv-bench/bin/python -m benchmarks $(PARTS)

# build/paper/onecolumn/paper.pdf and build/paper/twocolumn/paper.pdf. It needs pdflatex.
paper: paper-onecolumn paper-twocolumn

paper-onecolumn: WIDTH = 12.1
paper-twocolumn: WIDTH = 8
paper-%: .venv-paper/installed
	@rm -rf build/paper/$* && mkdir -p build/paper/$*
	@cp docs/paper/body.tex examples/example1.lp build/paper/$*
	@printf '%s\n' '\documentclass[$*]{article}' '\input{body}' > build/paper/$*/paper.tex
	cd build/paper/$* && PATH="$(CURDIR)/.venv-paper/bin:$$PATH" ../../../docs/paper/make_parts.sh $(WIDTH)
	cd build/paper/$* && for pass in 1 2; do pdflatex -halt-on-error -interaction=batchmode paper.tex > /dev/null || exit; done

reference: .venv-docs/installed
	.venv-docs/bin/sphinx-build --quiet --fail-on-warning docs/reference build/reference

# Stores fresh output in the notebooks.
notebooks: .venv-test/installed
	PATH="$(CURDIR)/.venv-test/bin:$$PATH" python notebooks/refresh.py

.venv-demo/installed: EXTRAS = fast
.venv-bench/installed: EXTRAS = bench
.venv-docs/installed: EXTRAS = docs
.venv-paper/installed: EXTRAS = plot
.PRECIOUS: .venv-%/installed
.venv-test/installed: EXTRAS = test,lint
.venv-%/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]"
	@touch $@
