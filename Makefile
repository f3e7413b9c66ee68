# `make test PYTHON=python3.15` rebuilds .venv on that Python. Without it, .venv has the Python of .tools.
VENV_PYTHON := $(or $(PYTHON),.tools/bin/python)
PYTHON ?= python3
UV_VERSION := 0.13.15
UV := .tools/bin/uv
BIN := .venv/bin
PYTEST = pytest -n 2 --dist loadfile $(TESTS)
BIOME := node_modules/.bin/biome
ANNEALER := src/supplyroute/solver/network/native/libannealer.so

.PHONY: setup hooks format coverage demo test test-install test-wheel test-clients soak lint bench docs reference vendor

$(UV):
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("supplyroute needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet --disable-pip-version-check uv==$(UV_VERSION)

$(BIOME): package-lock.json
	npm ci --no-audit --no-fund
	@touch $@

setup: $(UV)
	@$(UV) sync --quiet --frozen --python $(VENV_PYTHON) $(if $(wildcard $(ANNEALER)),,--reinstall-package supplyroute)
	@$(BIN)/python -m compileall -q src  # as installing would, or each start may compile it again

demo: setup
	$(BIN)/supplyroute demo

test: setup
	$(BIN)/$(PYTEST)

coverage: setup
	rm -rf .coverage
	PYTHONPATH="$(CURDIR)/tests/measuring" $(BIN)/coverage run -m $(PYTEST)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report
	$(BIN)/coverage html

test-install: setup
	$(BIN)/pytest -m install

# A quick slice of the tests on the installed wheel, in an environment of its own.
test-wheel: TESTS = tests/contracts tests/solver/mip tests/sheets/formats tests/api/test_headline.py tests/cli/test_route.py
test-wheel: $(UV)
	UV_PROJECT_ENVIRONMENT=.wheel $(UV) sync --quiet --frozen --python $(VENV_PYTHON) --no-editable --reinstall-package supplyroute
	.wheel/bin/$(PYTEST)

# The Python generator needs an older httpx and Typer than the product, so it has an environment of its own.
test-clients: setup
	$(UV) venv --quiet --allow-existing --python .tools/bin/python .clients
	$(UV) pip sync --quiet --python .clients tests/clients/requirements.txt
	npm ci --prefix tests/clients --no-audit --no-fund
	$(BIN)/pytest -m clients tests/clients

soak: setup
	$(BIN)/pytest -m soak -s

bench: setup
	$(BIN)/python -m benchmarks.routing 8 docs/evidence/race.svg
	$(BIN)/python -m benchmarks.scaling --baseline 1c3a4db
	$(BIN)/python -m benchmarks.delays
	$(BIN)/python -m benchmarks.joint --seconds-alone 0.2
	$(BIN)/python -m benchmarks.warehouse
	$(BIN)/python -m benchmarks.farm
	$(BIN)/python -m benchmarks.replies
	$(BIN)/python -m benchmarks.morning --baseline 1c3a4db
	$(BIN)/python -m benchmarks.today --baseline 1c3a4db
	$(BIN)/python -m benchmarks.command --baseline 1c3a4db
	$(BIN)/python -m benchmarks.sheets --baseline 1c3a4db
	$(BIN)/python -m benchmarks.service_parts
	$(BIN)/python -m benchmarks.fill_rates
	$(BIN)/python -m benchmarks.hub_service
	$(BIN)/python -m benchmarks.delay_fit

hooks: setup $(BIOME)
	$(BIN)/pre-commit install

format: setup $(BIOME)
	$(BIN)/ruff format .
	$(BIOME) check --write --linter-enabled=false

docs: setup
	$(BIN)/mkdocs build --strict

reference: setup
	$(BIN)/python tools/reference.py docs/reference
	$(BIN)/python tools/prometheus_rule.py > k8s/prometheus-operator/prometheus-rule.yaml

vendor: $(BIOME)
	node tools/vendor.mjs

lint: setup docs $(BIOME)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) check --error-on-warnings
	node tools/vendor.mjs --check
	$(CC) -std=c11 -Wall -Wextra -Werror -fsyntax-only $(wildcard $(dir $(ANNEALER))*.c $(dir $(ANNEALER))*/*.c)
