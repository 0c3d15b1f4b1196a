"""Only `make sanitize` collects this. It shows that the other tests of that run could have failed."""

import subprocess
import sys
from pathlib import Path

import pytest

from atros import _kernels

FAULTS = {
    "AddressSanitizer: heap-buffer-overflow": "ffi.new('int32_t[]', [99])",
    "runtime error: load of misaligned address": "ffi.cast('int32_t *', (held := ffi.new('char[]', 9)) + 1)",
}


def test_the_loaded_kernels_are_instrumented():
    assert b"__asan_report_load" in Path(_kernels.__file__).read_bytes()


@pytest.mark.parametrize("report", FAULTS)
def test_a_finding_ends_the_process(report):
    call = f"lib.atros_path_totals({FAULTS[report]}, [0], [0.0], 1, True, ffi.new('double[]', 98))"
    outcome = subprocess.run(
        [sys.executable, "-c", f"from atros._kernels import ffi, lib; {call}"], capture_output=True
    )
    assert outcome.returncode != 0
    assert report in outcome.stderr.decode()
