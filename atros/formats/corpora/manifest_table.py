from atros.formats.corpora.table import has_header as has_header  # SHIM
