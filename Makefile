PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: reproduce test lab notebooks wheel-check benchmark

reproduce: $(READY)  ## run the notebooks; write the scorecard and the pages to build/
	$(BIN)/ctrepro reproduce

test: $(READY)  ## lint, types, unit tests, doctests, and the notebooks under strict nbval
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --nbval --nbval-current-env --nbval-cell-timeout=300 -n 2 --dist loadfile

lab: $(READY)  ## open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks

notebooks: $(READY)  ## run the notebooks from the top and save their outputs
	$(BIN)/python -m ctrepro.suite.save notebooks/*.ipynb

wheel-check: $(READY)  ## install a wheel in a new environment, and use it from outside the checkout
	bash .ci/wheel-check $(BIN)/python

benchmark: $(READY)  ## time the exact tests beside fexact, and beside R if it is installed
	$(BIN)/python -m pip install --quiet -c constraints.txt fexact==0.2.0
	$(BIN)/python benchmarks/run.py

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
