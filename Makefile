PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo test bench reference

demo: .venv/installed
	$(BIN)/valveaudit run data/sample_plant.csv --out out

test: .venv/installed-dev
	PYTHON=$(BIN)/python .ci/install-browser
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest

bench: .venv/installed-dev
	$(BIN)/python benchmarks/run.py

reference: .venv/installed-dev
	$(BIN)/python data/scripts/generate_reference.py

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(PIP) -e ".[dev]"
	touch $@
