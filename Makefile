# Every target sets up what it needs in $(VENV). `make` lists them; ARGS goes to the main command.

VENV ?= .venv
BIN := $(VENV)/bin
PY := $(BIN)/python
PIP := $(PY) -m pip install -q --disable-pip-version-check
ACTIVE := PATH="$(abspath $(BIN)):$$PATH"
CORE := $(shell find src/ipmcore -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
CHECKED := build/checked

FUZZ_SECONDS ?= 600
MODELS ?= $(or $(wildcard ../shared/data/netlib),models/netlib)
CONDA ?= micromamba
SERIES ?=
NEWEST := build/newest$(SERIES)
NEWEST_PIP := $(NEWEST)/bin/python -m pip install -q --no-compile --only-binary :all: --upgrade

.PHONY: fuzz help setup build demo test test-data stress lint format docs bench compare sanitize \
	test-install test-oldest test-newest clean
.SECONDARY:

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1 /p' Makefile | awk '{ $$1 = sprintf("make %-13s", $$1); print }'

demo: build ## solve a week of power dispatch, and the papers' largest example
	@$(PY) examples/demo.py $(ARGS)

test: build $(VENV)/.with-test ## run the tests
	@$(PY) -m ipmpy info
	$(PY) -m pytest -q $(ARGS)

test-data: build $(VENV)/.with-test ## run the tests over the public models in ../shared
	$(PY) -m pytest -q -m data $(ARGS)

stress: build ## solve 20,000 random models of known verdict
	$(PY) tests/stress.py $(or $(ARGS),20000)

lint: $(VENV)/.with-lint ## run ruff, cython-lint and mypy
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	@echo cython-lint; $(ACTIVE) cython-lint $(filter-out %.h,$(CORE))
	$(BIN)/mypy

format: $(VENV)/.with-lint ## format the Python code and sort its imports
	$(BIN)/ruff check --select I --fix
	$(BIN)/ruff format

docs: $(VENV)/.with-docs ## build the manual into site/
	$(BIN)/mkdocs build --strict $(ARGS)

bench: build $(VENV)/.with-bench ## run each asv benchmark once on this checkout
	$(BIN)/asv machine --yes >/dev/null
	$(BIN)/asv run --environment "existing:$(abspath $(PY))" --quick --show-stderr $(ARGS)

.PHONY: models
models: $(VENV)/.ready ## download the public test sets into models/
	$(PY) scripts/download_models.py $(ARGS)

compare: build $(VENV)/.with-bench ## time ipmpy and its peers on the folder MODELS
	$(PY) -m benchmarks.peers "$(MODELS)" $(ARGS)

# libstdc++ is preloaded too, or the sanitizer aborts at the first C++ exception in SciPy or HiGHS.
sanitize: $(VENV)/.with-test ## run the tests with bounds checks and AddressSanitizer (Linux, GCC)
	IPMPY_SANITIZE=1 $(PY) setup.py -q build --build-base $(CHECKED) --build-lib $(CHECKED)/lib
	IPMPY_SANITIZE=1 PYTHONPATH="$(abspath $(CHECKED))/lib" PYTHONMALLOC=malloc \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	$(PY) -m pytest -q --capture=sys $(ARGS)

fuzz: build $(VENV)/.with-fuzz ## fuzz each parser for FUZZ_SECONDS, with AddressSanitizer (clang)
	$(PY) fuzz/run.py --seconds $(FUZZ_SECONDS) $(ARGS)

test-install: $(VENV)/.with-wheel ## install from git, and from a wheel, into new environments
	$(ACTIVE) scripts/test_install.sh $(ARGS)

test-oldest: build ## run the tests on the oldest NumPy and SciPy that the package allows
	$(PY) -m venv build/oldest
	$(PY) scripts/requirements.py oldest >build/oldest/requirements.txt
	build/oldest/bin/pip install -q -r build/oldest/requirements.txt pytest hypothesis highspy clarabel
	PYTHONPATH="$(abspath src)" build/oldest/bin/python -m pytest -q $(ARGS)

# A new Python comes months before some wheels. Their tests are then skipped, and SERIES=3.14 runs
# them. COBRApy is installed last, because it takes pandas back to a version that PyPSA has left.
test-newest: ## build and test on conda-forge's newest Python, with the newest of every package
	$(CONDA) create -q -y -p "$(abspath $(NEWEST))-python" --override-channels -c conda-forge \
		"python$(if $(SERIES),=$(SERIES))"
	$(NEWEST)-python/bin/python -m venv --clear $(NEWEST)
	$(NEWEST)/bin/python scripts/requirements.py build run test | grep -v ^cobra | \
		while read -r name; do $(NEWEST_PIP) "$$name" 2>/dev/null || echo "no wheel: $$name"; done
	$(NEWEST)/bin/python -m pip install -q --no-build-isolation --no-deps .
	$(NEWEST)/bin/python -m ipmpy info
	$(NEWEST)/bin/python -m pytest -q $(ARGS)
	if $(NEWEST_PIP) "$$($(NEWEST)/bin/python scripts/requirements.py test | grep ^cobra)"; then \
		$(NEWEST)/bin/python -m pytest -q tests/ipmpy/interfaces/test_optlang*.py; \
	else echo "no wheel: cobra"; fi

build: $(VENV)/.installed build/.compiled ## compile what has changed
	@:

setup: ## run the set-up again, for instance after installing SuiteSparse
	@rm -f $(VENV)/.ready
	@$(MAKE) --no-print-directory build

clean: ## remove what was built, but not the virtual environment
	rm -rf build dist site src/*.egg-info
	find src -name '*.so' -delete

$(VENV)/.ready: pyproject.toml scripts/setup.sh
	@sh scripts/setup.sh $(VENV)
	@touch $@

$(VENV)/.with-%: $(VENV)/.ready
	@echo "setup: installing the '$*' extra"
	@$(PY) scripts/requirements.py $* >$@.txt
	@$(PIP) --no-compile -r $@.txt
	@touch $@

build/.compiled: $(VENV)/.ready setup.py $(CORE)
	@echo "setup: compiling the core, which takes a few minutes the first time"
	@$(PY) setup.py -q build_ext --inplace
	@touch $@

$(VENV)/.installed: $(VENV)/.ready | build/.compiled
	@$(PIP) --no-build-isolation --no-deps -e .
	@touch $@
