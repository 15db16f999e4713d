# Each target makes its own environment in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS ?= speed scaling reading optima choice verdict player feel classroom

.PHONY: run test lint bench

run: .venv/runtime
	$(BIN)/python -m emlib $(ARGS)

test: .venv/development
	$(BIN)/python -m pytest -q -n 2 $(ARGS)

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/development
	@status=0; for name in $(BENCHMARKS); do \
		echo "## $$name"; $(BIN)/python -m benchmarks.$$name || status=1; \
	done; exit $$status

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("EM Explorer needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt
	@touch $@

.venv/development: requirements.txt requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -r requirements-dev.txt
	@touch $@ .venv/runtime
