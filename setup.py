"""The parts of the build that pyproject.toml cannot express."""

from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

# These lie beside the package in a checkout, where people look for them, and inside it in a wheel.
BUNDLED = {f"atros.{folder}": folder for folder in ("models", "tasks") if Path(folder).is_dir()}

MSVC_FLAGS = ["/std:c11", "/O2"]
GCC_FLAGS = ["-std=c11", "-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fvisibility=hidden"]  # clang's too


class BuildKernels(build_ext):
    """The flags are chosen here, since only now is the compiler known."""

    def build_extension(self, extension: Extension) -> None:
        is_msvc = self.compiler.compiler_type == "msvc"
        extension.extra_compile_args = MSVC_FLAGS if is_msvc else GCC_FLAGS
        extension.libraries = [] if is_msvc else ["m"]  # Microsoft's C library holds the mathematics itself
        super().build_extension(extension)


setup(
    packages=[*find_packages(include=["atros", "atros.*"]), *BUNDLED],
    package_dir={"atros": "atros", **BUNDLED},
    package_data={"atros": ["py.typed", "serve/page/*", "web/*/*"], **{package: ["**/*"] for package in BUNDLED}},
    include_package_data=False,
    cmdclass={"build_ext": BuildKernels},
    cffi_modules=["c_kernels/build.py:builder"],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},  # one wheel serves every later Python
)
