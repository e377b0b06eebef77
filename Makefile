PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet $(INSTALL_FLAGS)

.PHONY: run test lint bench browser

run: .venv/.run
	$(BIN)/netphase

# The tests start some hundred processes, and without bytecode each would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

test: lint browser
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy --num-workers 2

bench: .venv/.run
	$(PIP) -r benchmarks/requirements.txt
	$(BIN)/python benchmarks/speed.py

# Downloads a Chromium if the system has none. Without one, the tests that need it are skipped.
browser: .venv/.test
	@$(BIN)/python tests/programs.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "netphase needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -f $@; false; }

.venv/.run: requirements.txt pyproject.toml | $(BIN)/python
	$(PIP) -r requirements.txt -e .
	@touch $@

.venv/.test: requirements-dev.txt .venv/.run
	$(PIP) -r requirements-dev.txt
	@touch $@
