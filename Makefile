PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-slow lint docs portable brian2

run: $(VENV)/.for-running
	$(BIN)/python -m launch cabot3 $(ARGS)

test: $(VENV)/.for-testing
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not slow" $(ARGS)

test-slow: $(VENV)/.for-testing
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m slow $(ARGS)

lint: $(VENV)/.for-testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Any warning fails it, and a broken link is one.
docs: $(VENV)/.for-docs
	rm -rf build/site
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs . build/site
	@echo "Open build/site/docs/index.html"

# As much of macOS, Windows and the oldest allowed libraries as can be checked from here.
portable: $(VENV)/.for-testing
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/python .ci/check-platforms
	VENV=$(VENV) .ci/check-bounds

# Brian2 needs an older numpy, so it has an environment of its own. Without it, its tests skip.
brian2: $(VENV)/.for-testing
	$(BIN)/python -c 'from benchmarks.engine.peers import ROOT, install; install(ROOT / "build/brian2")'

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "CABot3 needs Python 3.11 to 3.14: make PYTHON=python3.13")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.for-running: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e .
	touch $@

$(VENV)/.for-docs: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e ".[docs]"
	touch $@ $(VENV)/.for-running

$(VENV)/.for-testing: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e ".[dev]"
	touch $@ $(VENV)/.for-running
