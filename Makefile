PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --dist=loadgroup

.PHONY: book handouts course chapter check test lint lab bench oldest pins clean

book: $(VENV)/.book
	$(BIN)/jupyter-book build --warningiserror --nitpick .

handouts:
	BOOK_HANDOUTS=required $(MAKE) book

# An instructor's own course, in _build/course: make course COURSE=mine.yml
course: $(VENV)/.book
	$(BIN)/python -m publishing.course "$(or $(COURSE),$(error Name the course file, as in: make course COURSE=course-example.yml))"

# One chapter, built by itself in _build/chapter and then tested: make chapter N=6
chapter: $(VENV)/.test
	$(BIN)/python -m publishing.edition $(or $(N),$(error Say which chapter, as in: make chapter N=6))
	BOOK_SITE=_build/chapter/$(N:0%=%)/_build/html $(PYTEST) tests/book tests/site --chapter=$(N) $(PYTEST_ARGS)

# All that needs no browser, no kernel and no book.
check: lint
	$(PYTEST) --ignore=tests/site -m "not notebooks" $(PYTEST_ARGS)

test: $(VENV)/.test book
	$(PYTEST) $(PYTEST_ARGS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf _build/lint && mkdir -p _build/lint
	cp $$(grep -l '{code-cell}' chapters/*.md) _build/lint
	$(BIN)/jupytext --quiet --to ipynb _build/lint/*.md
	$(BIN)/ruff check --line-length 100 --extend-ignore I001 _build/lint/*.ipynb
	$(BIN)/mypy

lab: $(VENV)/.book
	PATH="$(abspath $(BIN)):$$PATH" bash binder/postBuild
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/index.ipynb $(LAB_ARGS)

bench: $(VENV)/.bench
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.compare
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.compare_cells
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.compare_outside

# The library's tests, with the oldest versions that pyproject.toml allows.
oldest:
	$(PYTHON) -m venv --clear _build/oldest
	grep -oE '"(numpy|scipy|matplotlib|ipywidgets|schemdraw|neo)>=[0-9.]+' pyproject.toml \
	  | sed 's/"//; s/>=/==/' > _build/oldest/wanted.txt
	grep -hE '^(beautifulsoup4|hypothesis|mpmath|pytest|jupytext|pybtex)==' requirements-test.txt \
	  binder/requirements.txt constraints.txt \
	  >> _build/oldest/wanted.txt
	_build/oldest/bin/pip install --quiet -r _build/oldest/wanted.txt -e .
	_build/oldest/bin/pytest --ignore=tests/book --ignore=tests/site --ignore=tests/test_package.py

# Resolves the indirect dependencies afresh, around the versions in the requirements files.
pins:
	$(PYTHON) -m venv --clear _build/pins
	grep -h -e == -e '^-e' binder/requirements.txt requirements.txt requirements-test.txt > _build/pins/direct.txt
	_build/pins/bin/pip install --quiet -r _build/pins/direct.txt
	echo "# Versions of the indirect dependencies. 'make pins' rewrites this file." > constraints.txt
	_build/pins/bin/pip freeze --exclude-editable | grep -vixFf _build/pins/direct.txt >> constraints.txt

clean:
	rm -rf _build

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	  echo "This needs Python 3.11 or newer, and $(PYTHON) is $$($(PYTHON) --version 2>&1)."; \
	  echo "Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.13"; exit 1; } >&2
	$(PYTHON) -m venv $(VENV)

$(VENV)/.book: requirements.txt binder/requirements.txt constraints.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt
	@# It shows the mathematics of a folded solution as raw LaTeX.
	@$(BIN)/pip uninstall --quiet --quiet --yes jupyterlab_myst
	touch $@

$(VENV)/.bench: benchmarks/requirements.txt $(VENV)/.book
	$(BIN)/pip install --quiet -r benchmarks/requirements.txt
	touch $@

$(VENV)/.test: requirements-test.txt $(VENV)/.book
	$(BIN)/pip install --quiet -r requirements-test.txt
	touch $@
