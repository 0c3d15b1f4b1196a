"""Measures results against labels, and tunes settings by that measure."""
