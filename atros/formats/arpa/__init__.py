"""ARPA back-off n-grams."""
