"""Tells cffi how to compile the kernels into `atros._kernels`. The headers are the only list of names."""

import re
from pathlib import Path

from cffi import FFI

FOLDER = Path("c_kernels")
builder = FFI()
for header in "include/atros.h", "api/kernels.h", "api/runtime.h":
    builder.cdef(re.sub(r"(?m)^#ifdef __cplusplus\n.*|^#.*", "", (FOLDER / header).read_text()))
builder.set_source(
    "atros._kernels",
    '#include "api/runtime.h"',
    sources=sorted(map(str, FOLDER.glob("*/*.c"))),
    depends=sorted(map(str, FOLDER.rglob("*.h"))),
    include_dirs=[str(FOLDER), str(FOLDER / "include")],
)
