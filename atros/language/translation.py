from atros.language.tokens import join_target as join_target  # SHIM
from atros.language.tokens import missing_marks as missing_marks  # SHIM
from atros.language.tokens import split_target as split_target  # SHIM
