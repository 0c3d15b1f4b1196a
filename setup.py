"""The parts of the build that pyproject.toml cannot express."""

from pathlib import Path

from setuptools import find_packages, setup

# These lie beside the package in a checkout, where people look for them, and inside it in a wheel.
BUNDLED = {f"atros.{folder}": folder for folder in ("models", "tasks") if Path(folder).is_dir()}

setup(
    packages=[*find_packages(include=["atros", "atros.*"]), *BUNDLED],
    package_dir={"atros": "atros", **BUNDLED},
    package_data={"atros": ["py.typed", "serve/page/*"], **{package: ["**/*"] for package in BUNDLED}},
    include_package_data=False,
    cffi_modules=["c_kernels/build.py:builder"],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},  # one wheel serves every later Python
)
