PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The folders are listed too, so that removing a file counts as a change.
BUILD_INPUTS := pyproject.toml setup.py $(shell find c_kernels ! -path '*__pycache__*')
C_SOURCES := $(wildcard c_kernels/*/*.c)
EXAMPLE_SOURCES := $(wildcard c_kernels/examples/decode/*.c)
C_CHECKS := -O1 -Wall -Wextra -Wpedantic -Wshadow -Werror
C_FLAGS := -Ic_kernels -Ic_kernels/include -std=c11 -fno-math-errno -fno-trapping-math $(C_CHECKS)
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
QEMU := qemu-aarch64 -L /usr/aarch64-linux-gnu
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
	tests/grammar/test_slot_lists.py \
	tests/decoding/test_lattices.py tests/stored
FUZZ_READERS ?= model task grammar bundle
FUZZ_SECONDS ?= 40
BUNDLE_SAMPLES := tests/stored/1

WASM_OBJECTS := $(patsubst c_kernels/%/,build/wasm/%.o,$(sort $(dir $(C_SOURCES))))
FUNCTION_NAMES := s/^[a-z].*[ *](atros_[a-z_]+)\(.*/\1/p
# A browser has no files for atros_open.
WASM_EXPORTS = malloc free $(filter-out atros_open,$(shell sed -nE '$(FUNCTION_NAMES)' c_kernels/include/atros.h))

# Builds the programs of tests/library. It takes a folder under build/c, the compiler's flags, CMake's, and the targets.
build_c = cmake -S tests/library -B build/c/$1 --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF \
	-DCMAKE_C_FLAGS='$(C_CHECKS) $2' $3 && MAKEFLAGS= cmake --build build/c/$1 --parallel $(JOBS) --target $4

.PHONY: demo test lint docs sanitize sanitize-c sanitize-threads sanitized-package tiny-bundles fuzz fuzz-bundle \
	neon cross wasm clean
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
	$(CC) $(C_FLAGS) -fsyntax-only $(C_SOURCES) $(EXAMPLE_SOURCES)

docs: $(VENV)/with-docs
	$(BIN)/mkdocs build

# A finding ends the process, so pytest must leave the report on the real standard error.
sanitize: sanitize-c sanitize-threads sanitized-package
	$(SANITIZED_PYTHON) -m pytest -o pythonpath= --capture=sys $(PYTEST_FLAGS) $(KERNEL_TESTS)

sanitize-c: build/sanitized.so tiny-bundles
	build/c/address/checks $(BUNDLE_SAMPLES)
	build/c/address/damage 0 100 build/bundles/*.bundle

# GCC's ThreadSanitizer cannot start where addresses are as random as newer kernels make them.
sanitize-threads:
	$(call build_c,thread,-g -fsanitize=thread,,checks)
	$$(setarch -R true 2>/dev/null && echo setarch -R) build/c/thread/checks $(BUNDLE_SAMPLES) threads

fuzz: $(addprefix fuzz-,$(FUZZ_READERS))

fuzz-bundle: build/sanitized.so tiny-bundles
	build/c/address/damage $$(date +%s) $(FUZZ_SECONDS)s build/bundles/*.bundle

# libFuzzer is loaded ahead of the sanitiser, whose stubs would swallow the coverage.
fuzz-%: FUZZER := $(abspath build/libfuzzer.so)
fuzz-%: sanitized-package build/libfuzzer.so
	$(SANITIZED_PYTHON) -m tests.stored.fuzz $* build/fuzz -max_total_time=$(FUZZ_SECONDS)

build/libfuzzer.so: $(VENV)/with-fuzz
	mkdir -p build
	$(CXX) -shared -o $@ -Wl,--whole-archive \
		$$($(BIN)/python -c 'import atheris; print(atheris.path())')/libclang_rt.fuzzer_no_main.a -Wl,--no-whole-archive

tiny-bundles: $(VENV)/with-dev
	$(BIN)/python -m tests.library.bundles build/bundles

# A copy, so that the kernels of the checkout stay as they are.
sanitized-package: build/sanitized.so
	rm -rf $(SANITIZED) && mkdir $(SANITIZED) && cp -rp atros models tasks $(SANITIZED)
	rm -f $(SANITIZED)/atros/_kernels.* && cp $< $(SANITIZED)/atros/_kernels.so

# The C test programs are built with it, from the same objects.
build/sanitized.so: $(BUILD_INPUTS) $(wildcard tests/library/*.[ch]) | $(VENV)/with-dev
	mkdir -p build
	$(BIN)/python -c 'from c_kernels.build import builder; builder.emit_c_code("build/binding.c")'
	$(call build_c,address,-g $(SANITIZERS),-DBINDING=$(abspath build/binding.c) \
		-DPYTHON_INCLUDE=$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))'),binding checks damage)
	cp build/c/address/libbinding.so $@

neon:
	$(call build_c,neon,,-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc,vectors checks)
	$(QEMU) build/c/neon/vectors neon
	$(QEMU) -cpu cortex-a53 build/c/neon/vectors neon # which has no dot products
	$(QEMU) build/c/neon/checks $(BUNDLE_SAMPLES) recordings streams bytes errors threads

cross: $(addprefix cross-,$(CROSS_TARGETS))

# It only compiles. To link for Windows, Zig would first spend minutes building a C library.
cross-%: $(VENV)/with-cross
	mkdir -p $(addprefix build/$*/,$(sort $(dir $(C_SOURCES) $(EXAMPLE_SOURCES))))
	printf '%s\n' $(C_SOURCES) $(EXAMPLE_SOURCES) | xargs -P $(JOBS) -I {} \
		$$($(BIN)/python -c 'import ziglang; print(*ziglang.__path__)')/zig cc -target $* $(C_FLAGS) \
		-c {} -o build/$*/{}.o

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
