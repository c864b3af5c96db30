# make demo    index examples/ and find the names that the recognisers misspelled
# make quick   the tests that need no server or browser, less the slow ones
# make test    lint, then run every test
# make lint    formatting, style, types and import order
#
# Each sets up .venv first. VENV=path uses another environment; PYTHON=name picks what creates it.

VENV ?= .venv
PYTHON ?= python3
BIN := $(VENV)/bin
DEMO_STORE := build/demo.db

.PHONY: demo quick test lint

demo: $(VENV)/.installed
	@mkdir -p $(dir $(DEMO_STORE))
	@rm -f $(DEMO_STORE) $(DEMO_STORE)-wal $(DEMO_STORE)-shm
	$(BIN)/stdsearch index examples/whisper examples/pocketsphinx --metadata examples/metadata.csv --store $(DEMO_STORE)
	$(BIN)/stdsearch search --terms examples/terms.txt --store $(DEMO_STORE)
	@echo
	@echo 'Try another term: $(BIN)/stdsearch search "wind farm" --store $(DEMO_STORE)'

quick: $(VENV)/.installed-dev
	$(BIN)/pytest -q -m "not server and not slow" --numprocesses auto --maxprocesses 4 --dist loadfile

test: lint
	$(BIN)/pytest --numprocesses 3 --dist loadgroup

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Two stamps, so that the demo does not wait for the development tools.
$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/.installed

# pip is the target because a failed attempt (Debian without python3-venv) still leaves bin/python.
$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)
