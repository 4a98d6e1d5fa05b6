PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run setup test lint

run: setup
	$(BIN)/python -m snakemake --cores all

setup: .venv/runtime.stamp

test: .venv/dev.stamp
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile

lint: .venv/dev.stamp
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/python -m mypy

.venv/runtime.stamp: pyproject.toml constraints.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and \
		'droughtatlas needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12')"
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/dev.stamp: .venv/runtime.stamp
	$(INSTALL) --editable ".[dev]"
	touch $@
