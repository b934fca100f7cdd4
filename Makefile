PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint check-wheel

run: .venv/.run-installed
	$(BIN)/rdmm app

# Each test process gets one BLAS thread, or the processes fight over the cores.
test: .venv/.dev-installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/.dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

check-wheel: .venv/.dev-installed
	$(BIN)/python .ci/check_package.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "rdmm needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	touch $@

# uv is quicker than pip, and check-wheel reuses what it downloads.
.venv/.dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/python -m uv pip install --quiet --editable '.[dev]'
	touch $@ .venv/.run-installed
