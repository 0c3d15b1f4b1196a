from atros.grammar.verbaliser import Verbaliser  # SHIM

Speech = Verbaliser  # SHIM
