PYTHON ?= python3
BIN := .venv/bin
OTHER := build/$(shell $(PYTHON) -c 'import sys; print(sys.implementation.cache_tag)')

.PHONY: demo test test-lowest test-python hunt lint docs bench

demo: .venv/ready
	mkdir -p build
	$(BIN)/clipsc build samples/family.clp -o build/family.py
	$(BIN)/python build/family.py

# Many tests start clipsc, and without bytecode each would compile it again.
test: .venv/ready
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -rfEs -n auto

# These two compile only the bytecode that the tests import. A few tests may need less than this.
NEEDS ?= .[dev]
INSTALL = $(<D)/pip install --quiet --no-compile --editable $(patsubst %,'%',$(NEEDS))
PYTEST = PYTHONDONTWRITEBYTECODE= $(<D)/pytest -q -rfEs -n auto $(ARGS)

test-lowest: $(OTHER)-lowest/bin/pip
	$(PYTHON) tools/lowest_versions.py > build/lowest.txt
	$(INSTALL) --constraint build/lowest.txt
	$(PYTEST)

test-python: $(OTHER)/bin/pip
	$(INSTALL)
	$(PYTEST)

hunt: .venv/ready
	PYTHONPATH=tests $(BIN)/python -m generators.hunt $(ARGS)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/mypy --strict -p benchmarks

docs: .venv/ready
	$(BIN)/python tools/function_reference.py > docs/functions.md

bench: .venv/ready
	$(BIN)/python -m benchmarks $(ARGS)

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

build/%/bin/pip:
	$(PYTHON) -m venv build/$*
