"""Live audio: where utterances begin and end, and what a stream tells of them."""
