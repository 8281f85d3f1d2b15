PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PACKAGES := stream dsp devices cli

.PHONY: demo test lint types bench clean

demo: $(VENV)/.base
	$(BIN)/trieeg monitor sim:demo $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow setuptools' package-dir, so it reads the folders through a tree of links.
types: $(VENV)/.dev
	mkdir -p build/typed/trieeg
	for package in $(PACKAGES); do ln -sfn ../../../$$package build/typed/trieeg/$$package; done
	for system in linux darwin win32; do \
		MYPYPATH=build/typed $(BIN)/mypy --platform $$system -p trieeg || exit; \
	done

bench: $(VENV)/.dev
	$(BIN)/python benchmarks/speed.py

bench-%: benchmarks/%.py $(VENV)/.dev
	PYTHONPATH=tests $(BIN)/python $< $(ARGS)

clean:
	rm -rf build $(VENV) *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.base
