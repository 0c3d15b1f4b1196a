PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The folders are listed too, so that removing a file counts as a change.
BUILD_INPUTS := pyproject.toml setup.py $(shell find c_kernels ! -path '*__pycache__*')
C_SOURCES := $(wildcard c_kernels/*/*.c)
C_INCLUDES := -Ic_kernels -Ic_kernels/include
C_FLAGS := $(C_INCLUDES) -std=c11 -O3 -fno-math-errno -fno-trapping-math -Wall -Wextra -Wpedantic -Wshadow -Werror
CROSS_TARGETS := x86_64-windows-gnu aarch64-windows-gnu x86_64-macos aarch64-macos
# By file, so that each costly fixture is made once.
PYTEST_FLAGS ?= --numprocesses=auto --maxprocesses=8 --dist=loadfile
# To compile every module at install takes longer than the tests. Those that are used are compiled once, on import.
unexport PYTHONDONTWRITEBYTECODE

SANITIZED := build/sanitized
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
# Python itself is not instrumented, so the runtime is preloaded, and what Python never frees is no finding.
SANITIZED_PYTHON = LD_PRELOAD="$(FUZZER) $(shell $(CC) -print-file-name=libasan.so)" \
	ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0 PYTHONMALLOC=malloc OPENBLAS_NUM_THREADS=1 \
	PYTHONSAFEPATH=1 PYTHONPATH=$(abspath $(SANITIZED)):$(CURDIR) $(BIN)/python
KERNEL_TESTS := tests/kernels/sanitizers.py tests/acoustic tests/features tests/search tests/language/test_walker.py \
	tests/decoding/test_lattices.py tests/stored
FUZZ_READERS ?= model task grammar
FUZZ_SECONDS ?= 40

WASM_OBJECTS := $(patsubst c_kernels/%/,build/wasm/%.o,$(sort $(dir $(C_SOURCES))))
FUNCTION_NAMES := s/^[a-z].*[ *](atros_[a-z_]+)\(.*/\1/p
# A browser has no files for atros_open.
WASM_EXPORTS = malloc free $(filter-out atros_open,$(shell sed -nE '$(FUNCTION_NAMES)' c_kernels/include/atros.h))

.PHONY: demo test lint docs sanitize sanitized-package fuzz neon cross wasm clean
.PRECIOUS: $(VENV)/with-%

demo: $(VENV)/with-core
	$(BIN)/atros decode tasks/home tasks/home/synthetic.jsonl

test: $(VENV)/with-test
	$(BIN)/pytest $(PYTEST_FLAGS)

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(CC) $(C_FLAGS) -shared -fPIC $(C_SOURCES) -lm -o $(VENV)/warnings.so

docs: $(VENV)/with-docs
	$(BIN)/mkdocs build

# A finding ends the process, so pytest must leave the report on the real standard error.
sanitize: sanitized-package
	$(SANITIZED_PYTHON) -m pytest -o pythonpath= --capture=sys $(PYTEST_FLAGS) $(KERNEL_TESTS)

# libFuzzer is loaded ahead of the sanitiser, whose stubs would swallow the coverage.
fuzz: FUZZER := $(abspath build/libfuzzer.so)
fuzz: sanitized-package $(VENV)/with-fuzz
	$(CXX) -shared -o $(FUZZER) -Wl,--whole-archive \
		$$($(BIN)/python -c 'import atheris; print(atheris.path())')/libclang_rt.fuzzer_no_main.a -Wl,--no-whole-archive
	for reader in $(FUZZ_READERS); do \
		$(SANITIZED_PYTHON) -m tests.stored.fuzz $$reader build/fuzz -max_total_time=$(FUZZ_SECONDS) || exit; done

# A copy, so that the kernels of the checkout stay as they are.
sanitized-package: build/sanitized.so
	rm -rf $(SANITIZED) && mkdir $(SANITIZED) && cp -rp atros models tasks $(SANITIZED)
	rm -f $(SANITIZED)/atros/_kernels.* && cp $< $(SANITIZED)/atros/_kernels.so

build/sanitized.so: $(BUILD_INPUTS) | $(VENV)/with-dev
	mkdir -p build
	$(BIN)/python -c 'from c_kernels.build import builder; builder.emit_c_code("build/binding.c")'
	$(CC) $(C_INCLUDES) -std=c11 -O1 -g $(SANITIZERS) -shared -fPIC build/binding.c $(C_SOURCES) -lm -o $@ \
		-I$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')

neon:
	mkdir -p build
	aarch64-linux-gnu-gcc $(C_FLAGS) -static tests/kernels/vectors.c $(C_SOURCES) -lm -o build/vectors-neon
	qemu-aarch64 build/vectors-neon neon

cross: $(addprefix cross-,$(CROSS_TARGETS))

# It only compiles. To link for Windows, Zig would first spend minutes building a C library.
cross-%: $(VENV)/with-cross
	mkdir -p build/$*
	for source in $(C_SOURCES); do \
		$(BIN)/python -m ziglang cc -target $* $(C_FLAGS) -c $$source -o build/$*/$$(basename $$source .c).o || exit; done

wasm: atros/web/library/libatros.js

# Debian's Emscripten finds its minifier only with Debian's Node, unless it is told where.
atros/web/library/libatros.js: export NODE_PATH ?= /usr/share/nodejs
# It writes libatros.wasm too. The wrapper reads that itself, so the loader for the web also serves workers and Node.
atros/web/library/libatros.js: $(WASM_OBJECTS)
	emcc -O2 $^ -o $@ -sMODULARIZE -sEXPORT_ES6 -sENVIRONMENT=web -sFILESYSTEM=0 \
		-sALLOW_MEMORY_GROWTH -sTOTAL_STACK=5MB -sINCOMING_MODULE_JS_API=wasmBinary,locateFile \
		-sEXPORTED_RUNTIME_METHODS=UTF8ToString -sEXPORTED_FUNCTIONS=$$(echo $(WASM_EXPORTS:%=_%) | tr ' ' ,)

# A folder at a time, since emcc is slow to start. Only the kernels need speed more than a small size.
build/wasm/%.o: $(BUILD_INPUTS)
	mkdir -p $(@D)
	emcc $(C_FLAGS) $(if $(filter lanes,$*),-O3,-Os) -msimd128 -r c_kernels/$*/*.c -o $@

clean:
	rm -rf build dist *.egg-info atros/*.so atros/web/library/libatros.* $(VENV)/with-*

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# Installs the checkout in place with one extra, or with none for "core". That compiles the kernels.
$(VENV)/with-%: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.$(filter-out [core],[$*])'
	@touch $@
