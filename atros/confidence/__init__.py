"""Turns the scores of a path into the probability that it is right."""
