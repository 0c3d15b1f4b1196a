from atros.grammar.slot_types.combinators import say as say  # SHIM
from atros.grammar.slot_types.combinators import without_refusals as without_refusals  # SHIM
