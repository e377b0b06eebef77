PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet

.PHONY: run test lint compiled bench browser

run: .venv/.run
	$(BIN)/netphase

test: .venv/.test
	@$(MAKE) --no-print-directory --jobs=2 lint compiled browser
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# Into the tests' own cache, or each of their processes would compile the integrators for itself.
compiled: .venv/.run
	@NETPHASE_CACHE_DIR=.pytest_cache/netphase $(BIN)/netphase cache warm >/dev/null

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
