# `make run` and `make test` set up all they need in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-all test-bounds lint bench generate pictures screenshots release

run: .venv/.qt
	@sh tools/display.sh --libraries
	@$(BIN)/napari-morphology demo $(if $(IMAGE),"$$IMAGE")

test: .venv/.dev
	sh tools/display.sh $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile $(TESTS)

# Every dtype and every method of every operation, and every widget on 16-bit calibrated samples.
test-all:
	MORPHOLOGY_TEST_ALL=1 $(MAKE) test

# Numba's cache does not tell checked kernels from fast ones, so these get a cache of their own.
test-bounds:
	cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && \
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR="$$cache" $(MAKE) test

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.qt .venv/.bench
	sh tools/display.sh $(BIN)/python -m benchmarks $(ONLY)

generate: .venv/.dev
	$(BIN)/python -m tools.generate

pictures: .venv/.dev
	$(BIN)/python -m tools.pictures $(ONLY)
	$(BIN)/python -m tools.generate

screenshots: .venv/.dev
	sh tools/display.sh $(BIN)/python -m tools.screenshots

release: .venv/.dev
	$(BIN)/python -m tools.public_api

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

# One stamp for each extra of pyproject.toml.
.venv/.%: pyproject.toml | $(BIN)/python
	@echo "Installing into .venv; the first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
