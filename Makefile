PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint brian2

run: $(VENV)/.for-running
	$(BIN)/python -m launch cabot3 $(ARGS)

test: $(VENV)/.for-testing
	$(BIN)/python -m pytest -q -n 2 --dist loadfile $(ARGS)

lint: $(VENV)/.for-testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Brian2 needs an older numpy, so it has an environment of its own. Without it, its tests skip.
brian2: $(VENV)/.for-testing
	$(BIN)/python -c 'from benchmarks.engine.peers import ROOT, install; install(ROOT / "build/brian2")'

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("CABot3 needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.for-running: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e .
	touch $@

$(VENV)/.for-testing: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e ".[dev]"
	touch $@ $(VENV)/.for-running
