"""A recording, from wherever it is."""

import io
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, repeat
from os import PathLike
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np

from atros.audio.chunks import ChunkReader
from atros.audio.files import ANY_SIGNATURE, SIGNATURE, file_blocks, open_file
from atros.audio.samples import SAMPLE_TYPES, Samples, Span, sample_range
from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.native import Floats

Audio: TypeAlias = StrPath | BinaryIO | Samples

_RAW_BYTES = 1 << 21


def read_audio(
    source: Audio,
    target_rate: int,
    sample_rate: int | None = None,
    span: Span | None = None,
    channel: int | None = None,
) -> Floats:
    """Mono float32 at int16 scale and `target_rate`. Bytes, arrays and `.raw` files need their `sample_rate`.

    A `span` selects one stretch, in seconds, and a `channel` one channel, from 1.
    """
    return np.concatenate(list(read_blocks(source, target_rate, sample_rate, span, channel)))


def read_blocks(
    source: Audio,
    target_rate: int,
    sample_rate: int | None = None,
    span: Span | None = None,
    channel: int | None = None,
) -> Iterator[Floats]:
    """The same, a block at a time, so that a long file need not fit in memory. A `channel` counts from 1."""
    if isinstance(source, bytes | bytearray) and (SIGNATURE if sample_rate else ANY_SIGNATURE).match(source):
        source = io.BytesIO(source)
    if isinstance(source, SAMPLE_TYPES):
        yield from _cut(_converted([(source, sample_rate)], target_rate, channel), target_rate, span)
        return
    name: Path | None
    if isinstance(source, str | PathLike):
        name = source = Path(source)
    else:
        require(hasattr(source, "read"), f"audio cannot be {type(source).__name__}; give a path, a file or an array")
        name = Path(source.name) if isinstance(getattr(source, "name", None), str) else None
    with blame(name):
        if isinstance(source, Path) and source.suffix.lower() == ".raw":
            with source.open("rb") as file:
                blocks = chain([b""], iter(partial(file.read, _RAW_BYTES), b""))
                yield from _cut(_converted(zip(blocks, repeat(sample_rate)), target_rate, channel), target_rate, span)
        else:
            yield from _converted(file_blocks(source, span), target_rate, channel)


def native_rate(path: StrPath) -> int:
    """The sample rate that a file's header gives."""
    with blame(path), open_file(Path(path)) as sound:
        return int(sound.samplerate)


def _cut(blocks: Iterator[Floats], rate: int, span: Span | None) -> Iterator[Floats]:
    if not span:
        return blocks
    samples = np.concatenate(list(blocks))
    return iter([samples[sample_range(span, rate, len(samples))]])


def _converted(blocks: Iterable[tuple[Samples, int | None]], target_rate: int, channel: int | None) -> Iterator[Floats]:
    reader = None
    for block, sample_rate in blocks:
        if sample_rate is None:
            raise AtrosError("bare samples do not say their rate; give sample_rate, or a WAV file")
        reader = reader or ChunkReader(sample_rate, target_rate, channel)
        yield reader.feed(block)
    if reader:
        yield reader.finish()
