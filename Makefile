PYTHON ?= python3
BIN := .venv/bin
OTHER := build/$(shell $(PYTHON) -c 'import sys; print(sys.implementation.cache_tag)')

.PHONY: demo kernel test test-lowest test-python hunt hunt-asan lint docs bench wheels

demo: .venv/ready
	mkdir -p build
	$(BIN)/clipsc build samples/family.clp -o build/family.py
	$(BIN)/python build/family.py

kernel: .venv/ready
	$(BIN)/python tools/kernel_build.py --if-stale

# Many tests start clipsc, and without bytecode each would compile it again.
test: kernel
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

hunt: kernel
	PYTHONPATH=tests $(BIN)/python -m generators.hunt $(ARGS)

# Python's own allocator would hide from the sanitizer what has been freed.
ASAN = PYTHONPATH=build/asan:tests PYTHONMALLOC=malloc CLIPSC_PURE= ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD=$$($(CC) -print-file-name=libasan.so) $(BIN)/python

hunt-asan: .venv/ready
	$(BIN)/python tools/kernel_build.py --asan
	$(ASAN) -c 'from clipsc_runtime import kernel as k; assert k.compiled and "asan" in k.__file__'
	$(ASAN) -m generators.hunt $(ARGS)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clipsc format --check --diff $(wildcard samples/*.clp samples/*/*.clp samples/*.fct)
	$(BIN)/mypy --strict
	$(BIN)/mypy --strict -p benchmarks
	$(BIN)/mypy --strict setup.py tools/kernel_build.py

docs: .venv/ready
	$(BIN)/python tools/function_reference.py > docs/functions.md

bench: kernel
	$(BIN)/python -m benchmarks $(ARGS)

# Each wheel is made from the sdist, so nothing that lies in the checkout gets into it.
wheels: .venv/ready
	rm -rf dist
	CLIPSC_PURE=1 $(BIN)/python -m build
	CLIPSC_PURE= $(BIN)/python -m build
	@$(BIN)/python -m zipfile --list dist/*-cp3*.whl | grep -q kernel/_compiled || \
		{ rm -f dist/*-cp3*.whl; echo "The kernel did not compile: dist has only the pure wheel."; false; }

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

build/%/bin/pip:
	$(PYTHON) -m venv build/$*
