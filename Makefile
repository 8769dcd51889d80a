PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
PIP := -m pip install --quiet --no-compile --disable-pip-version-check
INSTALL := $(BIN)/python $(PIP) --constraint constraints.txt
pytest = OPENBLAS_NUM_THREADS=1 $(1)/pytest --numprocesses 2 --dist worksteal
QUICK := -m "not thorough"

# Modules are compiled when first used, which is quicker than all at once only if the result is kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all test-quick test-lowest lint bench example

# make run ARGS="--network river.gpkg --samples samples.csv"
run: .venv/installed
	$(BIN)/reachwise serve $(ARGS)

test: lint .venv/browser .venv/cholmod
	$(call pytest,$(BIN)) $(ARGS)

test-all: test

test-quick: lint .venv/browser .venv/cholmod
	$(call pytest,$(BIN)) $(QUICK) $(ARGS)

# The quick tests, on the lowest version of each dependency that pyproject.toml allows. Old releases use what
# their own, newer dependencies have since deprecated, which breaks nothing.
test-lowest: $(LOWEST)/installed .venv/system
	sh .ci/has-browser || $(LOWEST)/bin/playwright install chromium
	$(call pytest,$(LOWEST)/bin) $(QUICK) -W ignore::DeprecationWarning $(ARGS)

lint: .venv/developer node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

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

$(LOWEST)/installed: pyproject.toml .ci/lowest-versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest-versions.py > $(LOWEST)/versions.txt
	$(LOWEST)/bin/python $(PIP) --constraint $(LOWEST)/versions.txt --editable '.[dev]'
	touch $@

node_modules/.installed: package.json | .venv/system
	@command -v npm >/dev/null || { echo "The checks of the browser code need Node.js and npm. Install them."; exit 1; }
	npm install --no-package-lock
	touch $@

# Needs nothing of Python's, so that `make --jobs 2` runs it beside pip.
.venv/system: .ci/system-packages
	sh .ci/system-packages || echo "Some system packages could not be installed. Without redis-server its tests are skipped."
	mkdir -p .venv && touch $@

.venv/cholmod: .venv/developer .venv/system
	$(INSTALL) --editable '.[cholmod]' || echo "CHOLMOD could not be built. SciPy gives the same numbers."
	touch $@

.venv/browser: .venv/developer .venv/system
	sh .ci/has-browser || $(BIN)/playwright install chromium
	touch $@
