PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --constraint constraints.txt
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal

# Modules are compiled when first used, which is quicker than all at once only if the result is kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all lint bench example

# make run ARGS="--network river.gpkg --samples samples.csv"
run: .venv/installed
	$(BIN)/reachwise serve $(ARGS)

test: lint .venv/browser .venv/cholmod
	$(PYTEST) -m "not thorough" $(ARGS)

test-all: lint .venv/browser .venv/cholmod
	$(PYTEST) $(ARGS)

lint: .venv/developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/browser .venv/cholmod
	$(BIN)/python -m benchmarks $(ARGS)

example: .venv/installed
	$(BIN)/reachwise simulate --out data/example

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/developer: .venv/installed
	$(INSTALL) --editable '.[dev]'
	touch $@

# Needs nothing of Python's, so that `make --jobs 2` runs it beside pip.
.venv/system:
	sh .ci/system-packages || echo "Some system packages could not be installed. Without redis-server its tests are skipped."
	mkdir -p .venv && touch $@

.venv/cholmod: .venv/developer .venv/system
	$(INSTALL) --editable '.[cholmod]' || echo "CHOLMOD could not be built. SciPy gives the same numbers."
	touch $@

.venv/browser: .venv/developer .venv/system
	sh .ci/has-browser || $(BIN)/playwright install chromium
	touch $@
