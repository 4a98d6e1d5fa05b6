PYTHON ?= python3
# uv installs several times as fast. INSTALLER=pip does without it.
INSTALLER ?= uv
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
UV := $(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt

# uv does not read pip's settings, so behind a company's mirror it may fail where pip works.
install_with_uv = ($(PIP) uv && $(UV) $(1)) || (echo "uv could not install. Trying pip." && $(PIP) $(1))
install_with_pip = $(PIP) $(1)

# uv compiles no bytecode. Without any, each start would take several times as long.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run setup test lint

run: setup
	@$(BIN)/python -m droughtatlas run config/config.yaml

setup: .venv/runtime.stamp

test: .venv/dev.stamp
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder

lint: .venv/dev.stamp
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/python -m mypy

.venv/runtime.stamp: pyproject.toml constraints.txt
	@$(if $(wildcard $(BIN)/python),$(BIN)/python,$(PYTHON)) -c "import sys; \
		sys.exit(None if (3, 11) <= sys.version_info < (3, 14) else \
		'droughtatlas needs Python 3.11, 3.12 or 3.13. Name one, as in: make run PYTHON=python3.13')"
	@echo "Setting up, 1 of 3: making a Python environment in .venv"
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@echo "Setting up, 2 of 3: downloading and installing the libraries with $(INSTALLER)"
	@$(call install_with_$(INSTALLER),--editable .)
	@echo "Setting up, 3 of 3: loading the libraries once, so that they start quickly"
	@$(BIN)/python -c "import folium, geopandas, matplotlib.pyplot, snakemake.cli" & \
		$(BIN)/python -c "import scipy.stats, statsmodels.api, pyarrow.parquet" && wait $$!
	@touch $@

.venv/dev.stamp: .venv/runtime.stamp
	@echo "Installing the tools for tests and lints"
	@$(call install_with_$(INSTALLER),--editable ".[dev]")
	@touch $@
