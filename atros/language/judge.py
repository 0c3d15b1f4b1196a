from atros.language.validation import PathValidator, Validation  # SHIM

Judge = PathValidator  # SHIM
Verdict = Validation  # SHIM
