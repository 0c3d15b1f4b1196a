"""A static decoding graph, as Kaldi searches it. Only `graph.py` needs the extra `kaldi`."""
