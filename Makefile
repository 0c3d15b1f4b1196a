PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The folders are listed too, so that removing a file counts as a change.
BUILD_INPUTS := pyproject.toml setup.py $(shell find c_kernels ! -path '*__pycache__*')
C_WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Werror

.PHONY: demo test lint clean

demo: $(VENV)/with-core
	$(BIN)/atros decode tasks/home tasks/home/synthetic.jsonl

test: $(VENV)/with-dev
	$(BIN)/pytest

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(CC) -std=c11 -O3 $(C_WARNINGS) -shared -fPIC c_kernels/*.c -lm -o $(VENV)/warnings.so

clean:
	rm -rf build dist *.egg-info atros/*.so $(VENV)/with-*

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# Installs the checkout in place with one extra, or with none for "core". That compiles the kernels.
$(VENV)/with-%: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.$(filter-out [core],[$*])'
	@touch $@
