PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs bench

demo: .venv/ready
	mkdir -p build
	$(BIN)/clipsc build samples/family.clp -o build/family.py
	$(BIN)/python build/family.py

test: .venv/ready
	$(BIN)/pytest -q -rfEs -n auto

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
