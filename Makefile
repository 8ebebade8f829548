PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
LOWEST := .venv/lowest

# Container images often set this. uv installs no bytecode, so each of the many processes that the
# tests and the study start would then compile every library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-lowest lint compile install

run: $(INSTALLED)
	$(BIN)/snakemake --cores all --configfile config/quick.yaml

test: compile
	$(BIN)/pytest -n 2 --dist worksteal

# A short test on the lowest version of each library that pyproject.toml admits.
test-lowest: $(INSTALLED)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[gurobi,workflow]"
	$(BIN)/uv pip install --quiet --python $(LOWEST) pytest openpyxl
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)-cache $(LOWEST)/bin/pytest -q -m lowest -p no:cacheprovider --ignore tests/report/test_report.py

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

# Once, so that the tests' workers don't each compile the search.
compile: $(INSTALLED)
	$(BIN)/python -m fleetx.methods.warm_up

install: $(INSTALLED)

# uv installs in a tenth of the time, but does not read pip's settings, such as a mirror.
PACKAGES := --quiet --constraint constraints.txt --editable ".[gurobi,workflow,dev]"
$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt uv
	$(BIN)/uv pip install --python .venv $(PACKAGES) || $(BIN)/pip install $(PACKAGES)
	touch $@
