PYTHON ?= python3
TESTED := 3.11 3.12 3.13 3.14
BIN := .venv/bin
INSTALLED := .venv/.installed
LOWEST := .venv/lowest
OSRM := .venv/osrm
CONDA := $(CURDIR)/.venv/conda
CPLEX := .venv/.cplex
NO_CPLEX := echo "CPLEX could not be installed, so its tests are skipped."

# Container images often set this. uv installs no bytecode, so each of the many processes that the
# tests and the study start would then compile every library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-lowest test-conda lint compile install osrm cplex

run: $(INSTALLED)
	$(BIN)/snakemake --cores all --configfile config/quick.yaml

test: compile osrm cplex
	$(BIN)/pytest -n 2 --dist worksteal

# A short test on the lowest version of each library that pyproject.toml admits.
test-lowest: $(INSTALLED)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[gurobi,roads,scip,web,workflow]"
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[cplex]" || $(NO_CPLEX)
	$(BIN)/uv pip install --quiet --python $(LOWEST) pytest openpyxl
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)-cache $(LOWEST)/bin/pytest -q -m lowest -p no:cacheprovider --ignore tests/report/test_report.py --ignore tests/report/test_printing.py

# Install environment.yml with micromamba, and run a tiny study in it.
test-conda:
	rm -rf $(CONDA) $(CONDA)-results
	micromamba create --yes --quiet --prefix $(CONDA) --file environment.yml
	micromamba run --prefix $(CONDA) snakemake --quiet --cores all --configfile config/test.yaml --config results=$(CONDA)-results

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

# Once, so that the tests' workers don't each compile the search.
compile: $(INSTALLED)
	$(BIN)/python -m fleetx.exact.warm_up

install: $(INSTALLED)

# The tests need only the programs of this wheel, and those run beside any Python.
osrm: $(OSRM)/.installed
$(OSRM)/.installed: $(INSTALLED)
	$(BIN)/pip install --quiet --upgrade --constraint constraints.txt --target $(OSRM) --python-version 3.12 --only-binary :all: --no-deps osrm-bindings
	touch $@

# It has no wheel for some platforms, so only the tests ask for it.
cplex: $(CPLEX)
$(CPLEX): $(INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt cplex && touch $@ || $(NO_CPLEX)

# uv installs in a tenth of the time, but does not read pip's settings, such as a mirror.
PACKAGES := --quiet --constraint constraints.txt --editable ".[gurobi,roads,scip,web,workflow,dev]"
$(INSTALLED): pyproject.toml constraints.txt
	@version=$$($(PYTHON) -c 'import sys; print("%d.%d" % sys.version_info[:2])'); \
	case " $(TESTED) " in *" $${version:-none} "*) ;; *) \
		echo "fleetx is tested on Python $(TESTED), and $(PYTHON) is $${version:-missing}."; \
		echo "Name one of those, as in: make $(or $(MAKECMDGOALS),run) PYTHON=python$(lastword $(TESTED))"; \
		echo "To get one: uv python install $(lastword $(TESTED)), or conda env create --file environment.yml"; \
		exit 1;; \
	esac >&2
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt uv
	$(BIN)/uv pip install --python .venv $(PACKAGES) || $(BIN)/pip install $(PACKAGES)
	touch $@
