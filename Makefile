PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# make bench INSTANCES=folder BENCH_FLAGS="--references fronts --time-limit 5"
INSTANCES ?= data/instances/*-100.json
BENCH_FLAGS ?=
BENCH = $(BIN)/spdp bench --solvers hpso-lns,hpso,pyvrp,ortools --parts front,top,ablation \
	--time-limit 10 --fractions 0.01,0.1 --threads 2
DESK_FLAGS ?=
STUDY_FLAGS ?=
STUDY = $(BIN)/spdp study --methods exact,hpso,hpso-select,nsga2,hpso-lns \
	--seeds 5 --time-limit 5 --exact-time-limit 30

.PHONY: demo desk test lint lint-scripts paper bench

demo: $(VENV)/.core
	$(BIN)/spdp compare data/instances/*-20.json --model arc

desk: $(VENV)/.serve
	$(BIN)/spdp desk out/desk $(DESK_FLAGS)

test: $(VENV)/.all
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# mypy and import-linter cannot follow the folders' mapping to packages, so they read an installed copy.
lint: $(VENV)/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/pip install --quiet --no-deps --no-compile --target build/installed .
	cd build/installed && "$(abspath $(BIN))/mypy" --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" spdp
	cd build/installed && "$(abspath $(BIN))/lint-imports" --no-cache --no-logo "$(CURDIR)/pyproject.toml"
	rm -rf build

# Only this needs Node.
lint-scripts:
	npx --yes --package typescript@5.9 tsc --project .ci
	npx --yes prettier@3.6 --print-width 100 --check cli/_desk/page/*.js cli/_desk/page/*.ts
	npx --yes oxlint@1.100 --deny-warnings cli/_desk/page spdp/_report

paper: $(VENV)/.nsga2
	$(STUDY) data/instances/*-20.json --model arc --out out/paper/small $(STUDY_FLAGS)
	$(STUDY) data/instances/*-50.json data/instances/*-100.json --out out/paper/large $(STUDY_FLAGS)

bench: $(VENV)/.bench
	$(BENCH) $(INSTANCES) --out out/bench $(BENCH_FLAGS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.nsga2: EXTRAS := [nsga2]
$(VENV)/.serve: EXTRAS := [serve]
$(VENV)/.bench: EXTRAS := [bench]
$(VENV)/.all: EXTRAS := [bench,cluster,dev,nsga2,roads,serve]
$(VENV)/.core $(VENV)/.nsga2 $(VENV)/.serve $(VENV)/.bench $(VENV)/.all: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS)"
	touch $@
