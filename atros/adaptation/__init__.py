"""Fits a model to its speakers, in short recordings and in long ones."""
