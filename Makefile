PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal

.PHONY: run test test-all lint bench example

# make run ARGS="--network river.gpkg --samples samples.csv"
run: .venv/installed
	$(BIN)/reachwise serve $(ARGS)

test: lint .venv/browser .venv/redis
	$(PYTEST) -m "not thorough" $(ARGS)

test-all: lint .venv/browser .venv/redis
	$(PYTEST) $(ARGS)

lint: .venv/developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/browser
	$(BIN)/python -m benchmarks $(ARGS)

example: .venv/installed
	$(BIN)/reachwise simulate --out data/example

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/developer: .venv/installed
	$(INSTALL) --editable '.[dev]'
	test -e /usr/include/suitesparse/cholmod.h || sh .ci/system-packages libsuitesparse-dev libopenblas0-pthread || true
	$(INSTALL) --editable '.[cholmod]' || echo "CHOLMOD could not be built. SciPy gives the same numbers."
	touch $@

.venv/browser: .venv/developer
	command -v $${CHROMIUM:-chromium} || command -v chromium-browser || command -v google-chrome \
		|| sh .ci/system-packages chromium || $(BIN)/playwright install chromium
	touch $@

.venv/redis: .venv/developer
	command -v redis-server || sh .ci/system-packages redis-server || echo "No redis-server: its tests will be skipped."
	touch $@
