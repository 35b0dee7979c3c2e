PYTHON ?= python3
BIN := .venv/bin
OTHER := build/$(shell $(PYTHON) -c 'import sys; print(sys.implementation.cache_tag)')

.PHONY: demo test test-lowest test-python lint docs bench

demo: .venv/ready
	mkdir -p build
	$(BIN)/clipsc build samples/family.clp -o build/family.py
	$(BIN)/python build/family.py

test: .venv/ready
	$(BIN)/pytest -q -rfEs -n auto

# These two compile only the bytecode that the tests import.
test-lowest: $(OTHER)-lowest/ready
	PYTHONDONTWRITEBYTECODE= $(<D)/bin/pytest -q -rfEs -n auto $(ARGS)

test-python: $(OTHER)/ready
	PYTHONDONTWRITEBYTECODE= $(<D)/bin/pytest -q -rfEs -n auto $(ARGS)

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

$(OTHER)/ready: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --no-compile --editable '.[dev]'
	touch $@

$(OTHER)-lowest/ready: pyproject.toml tools/lowest_versions.py
	$(PYTHON) -m venv --clear $(@D)
	$(PYTHON) tools/lowest_versions.py > $(@D)/lowest.txt
	$(@D)/bin/pip install --quiet --no-compile --editable '.[dev]' --constraint $(@D)/lowest.txt
	touch $@
