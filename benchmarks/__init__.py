"""Measurements on public corpora. Run them from the checkout, as `python -m benchmarks.NAME --data FOLDER`."""
