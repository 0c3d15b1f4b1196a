"""Trains a TDNN by cross-entropy and LF-MMI. Only `examples.py` and `distortions.py` work without PyTorch."""
