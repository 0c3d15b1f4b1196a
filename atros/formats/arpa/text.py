from atros.formats.arpa import HEADER as HEADER  # SHIM
from atros.formats.arpa import read_arpa as read_arpa  # SHIM
from atros.formats.arpa import write_arpa as write_arpa  # SHIM
