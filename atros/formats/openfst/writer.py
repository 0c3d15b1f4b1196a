from atros.formats.openfst import write_openfst_text as write_openfst_text  # SHIM
