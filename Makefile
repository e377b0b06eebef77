PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet

.PHONY: run test lint bench browser

run: .venv/.run
	$(BIN)/netphase

# The tests start some hundred processes, and each would compile the source anew where Python may not write bytecode.
test: lint browser
	@$(BIN)/python -m compileall -q callbacks layouts netphase_core netphase_service
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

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
