"""Tells cffi how to compile the kernels into `atros._kernels`. The public header is the only list of names."""

import re
from pathlib import Path

from cffi import FFI

FOLDER = Path("c_kernels")
builder = FFI()
builder.cdef(re.sub(r"(?m)^#.*$", "", (FOLDER / "include/atros.h").read_text()))
builder.set_source(
    "atros._kernels",
    '#include "atros.h"',
    sources=sorted(map(str, FOLDER.rglob("*.c"))),
    depends=sorted(map(str, FOLDER.rglob("*.h"))),
    include_dirs=[str(FOLDER), str(FOLDER / "include")],
)
