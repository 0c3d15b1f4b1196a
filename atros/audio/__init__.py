"""Audio in: files and arrays become mono float32 at int16 scale, at the rate that a model wants."""

from atros.audio.chunks import ChunkReader
from atros.audio.files import AUDIO_SUFFIXES
from atros.audio.reading import Audio, native_rate, read_audio, read_blocks
from atros.audio.samples import Samples

__all__ = ["AUDIO_SUFFIXES", "Audio", "ChunkReader", "Samples", "native_rate", "read_audio", "read_blocks"]
