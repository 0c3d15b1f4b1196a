from atros.formats.openfst import read_openfst_text as read_openfst_text  # SHIM
