from atros.formats.arpa import ngram_of as ngram_of  # SHIM
