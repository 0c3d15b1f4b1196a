"""HTK's models, features, dictionaries, labels and lattices."""
