"""CMU Sphinx's models, grammars and n-grams."""
