"""Joins a model and a task, runs the search, and reads results off it."""
