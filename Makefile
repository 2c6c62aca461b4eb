PYTHON ?= python3
PEERS_PYTHON ?= python3.12
BIN := .venv/bin
READY := .venv/.ready
SIZE := $(if $(filter-out 0,$(QUICK)),--quick)

.PHONY: install reproduce test lint lab figures book bench peers lock

reproduce: $(READY)
	$(BIN)/faultbook reproduce $(SIZE)

install: $(READY)

test: $(READY)
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lab: $(READY)
	$(BIN)/jupyter lab --notebook-dir notebooks notebooks/00-start.ipynb

# Copies the figures of each full-size study run in runs/ to figures/. FORCE=1 also replaces better ones.
figures: $(READY)
	$(BIN)/faultbook figures $(if $(filter-out 0,$(FORCE)),--force)

# The runs in runs/, the manual and the API as one site in book/. EXAMPLES=1 first runs the method notebooks' examples.
book: $(READY)
	$(BIN)/python docs/book/build.py $(if $(filter-out 0,$(EXAMPLES)),--examples)

bench: $(READY)
	FAULTBOOK_PEERS=$${FAULTBOOK_PEERS:-$(wildcard .peers/bin/python)} $(BIN)/faultbook bench

# The programs that the benchmark measures against. Without them it gives our own times, and says what is missing.
peers:
	$(PEERS_PYTHON) -m venv .peers
	.peers/bin/python -m pip install --quiet --requirement tests/benchmarks/peers.txt

# pyproject.toml names the packages; the lock pins them for every platform.
lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml -o requirements.lock

# uv is far quicker than pip but does not read pip's settings, so pip takes over where those are needed (a mirror).
$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "faultbook needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --requirement requirements.lock \
		|| $(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	@touch $@
