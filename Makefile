# Each target makes the virtual environment that it needs, so Python is the only prerequisite.
PYTHON ?= python3
BIN := .venv/bin
export DENO_NO_UPDATE_CHECK := 1

.PHONY: demo studio test full quick lint bench gallery figures install-check wheel-check

demo: .venv/has-core
	mkdir -p demo
	$(BIN)/artkit render leopard -o demo/leopard.png
	$(BIN)/artkit mesh labyrinth -o demo/labyrinth.stl -o demo/labyrinth.png

studio: .venv/has-core
	$(BIN)/artkit studio

# The workers fill the cores already, and idle threads would only spin.
test: .venv/has-test
	ARTKIT_THREADS=1 OPENBLAS_NUM_THREADS=1 \
		$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# Every preset and every command of the manual at the size that it says, and every seed.
full: .venv/has-test
	FULL_SIZE=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal \
		$$(grep -rl tests.sizes tests --include 'test_*.py')

# What takes the least time for what it covers: recipes, pictures, Young's rule and the contracts.
QUICK := test_contracts.py test_pattern.py analysis domains showcase recipe/test_loading.py \
	recipe/test_text.py fields/test_maps.py cli/test_commands.py \
	inputs/test_images.py inputs/test_mesh_formats.py models/test_runs.py models/test_young.py \
	models/test_multiscale.py picture/test_raster.py picture/test_vector.py solid/test_check.py
quick: .venv/has-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 $(addprefix tests/,$(QUICK))

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deno lint --quiet
	$(BIN)/deno check --quiet artkit/studio/static/main.js

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

gallery: .venv/has-photo
	$(BIN)/artkit gallery
	$(BIN)/python scripts/thumbnails.py
	$(BIN)/artkit keys --markdown > docs/keys.md

figures: .venv/has-bench
	$(BIN)/python scripts/figures.py

install-check: .venv/has-lint
	bash .ci/check-installs $(BIN)/uv

wheel-check: .venv/has-lint
	bash .ci/check-wheel $(BIN)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

.venv/has-%: pyproject.toml | $(BIN)/uv
	UV_SYSTEM_CERTS=1 $(BIN)/uv pip install --quiet --python .venv --editable '.[$*]'
	touch $@ .venv/has-core
