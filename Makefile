PYTHON ?= python3
PORT ?= 3030
BIN := .venv/bin

.PHONY: demo fuseki stores sssom test lint bench

demo: .venv/.installed
	@$(BIN)/sparqlcoref resolve dbr:Beijing -e demo

fuseki: .venv/.installed .stores/fuseki/.installed
	@$(BIN)/python -m tests.support.fuseki $(PORT)

stores: $(foreach store,fuseki blazegraph rdf4j,.stores/$(store)/.installed)

sssom: .venv/sssom/.installed

# The stores live too briefly for Java's slower compiler to pay.
test: export JAVA_TOOL_OPTIONS = -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
test: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 3 --dist loadgroup

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.installed-bench
	$(if $(TASKS),,$(error Name the folder of tasks: make bench TASKS=FOLDER))
	@$(BIN)/python -m benchmarks "$(TASKS)" $(if $(AGAINST),--against "$(AGAINST)") $(if $(filter-out 0,$(QUICK)),--quick) $(ARGS)

$(BIN)/python:
	@$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.installed

.venv/.installed-bench: .venv/.installed-dev
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[bench]'
	@touch $@

# sssom-py reads our files in the tests. It stands apart, since it would replace rdflib's plugins.
.venv/sssom/.installed: | $(BIN)/python
	@$(PYTHON) -m venv --without-pip $(@D)
	@$(BIN)/pip --python $(@D)/bin/python install --quiet --disable-pip-version-check --no-compile 'sssom>=0.4.21'
	@touch $@

# The model of --embeddings, which the tests use from a folder so that they download nothing.
.models/.installed: .venv/.installed-dev
	@$(BIN)/python -m tests.support.models .models/multilingual
	@touch $@

.stores/%/.installed: tests/support/java/%.pom
	$(if $(shell command -v mvn),,$(error This store needs Maven and Java 17 or later))
	@rm -rf $(@D)
	@mvn --batch-mode --quiet --file $< dependency:copy-dependencies -DoutputDirectory="$(CURDIR)/$(@D)"
	$(if $(filter %.java,$^),@javac -cp '$(@D)/*' -d $(@D) $(filter %.java,$^))
	@touch $@

.stores/blazegraph/.installed: tests/support/java/Blazegraph.java
.stores/rdf4j/.installed: tests/support/java/Rdf4j.java
