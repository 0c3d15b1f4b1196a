"""Cuts a recording of any length into pieces of one voice each, at pauses."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from atros.acoustic.speaker_model import RATE, SpeakerModel, SpeakerStatistics
from atros.audio import read_audio
from atros.audio.samples import FULL_SCALE
from atros.base.native import Floats
from atros.features import activity
from atros.features.frontend import FrontEnd

_BELOW_PEAK_DB = 22
_SAME_SPEAKER = 0.25  # the cosine between the two sides of a pause, below which the voice may have changed

# All lengths are in frames of 10 ms.
_LONGEST, _SHORTEST = 3000, 100
_WINDOW = 2 * _LONGEST  # what is looked at in one go
_LEAST_PAUSE = 15  # it is enough where the voice changes
_MARGIN = 50  # of a long pause, that stays with the speech beside it
_AROUND = 200  # what a change is compared with, to each side
_VOICE_FRAMES = 250  # of speech, to each side of a change
_FEWEST_VOICE_FRAMES = 150  # with fewer, the two halves of one command might seem to be two voices
_TELEPHONE_DB = -38  # above 4.3 kHz, against the band that a telephone carries


class Piece(NamedTuple):
    first: int  # sample
    samples: Floats
    has_speech: bool
    telephone: bool


def pieces(blocks: Iterable[Floats], sample_rate: int, sure_pause: int) -> Iterator[Piece]:
    """Together they are the whole recording. A pause of `sure_pause` frames always ends one."""
    front_end = FrontEnd(sample_rate, high_hz=min(6800, sample_rate / 2), dither=1, round_filters=False)
    window = _WINDOW * front_end.hop
    held = np.zeros(0, np.float32)
    first = 0
    for block in blocks:
        held = np.append(held, block)
        while len(held) >= window:
            found = _cut(front_end, held[:window], first, sure_pause)[:-1]  # the last may go on
            yield from found
            used = sum(len(piece.samples) for piece in found)
            held = held[used:]
            first += used
    if len(held):
        yield from _cut(front_end, held, first, sure_pause)


def speaker_statistics(samples: Floats, sample_rate: int) -> SpeakerStatistics:
    resampled = samples if sample_rate == RATE else read_audio(samples / FULL_SCALE, RATE, sample_rate)
    return SpeakerModel.bundled().statistics(resampled)


def _cut(front_end: FrontEnd, samples: Floats, first: int, sure_pause: int) -> list[Piece]:
    hop = front_end.hop
    level = activity.levels(front_end, front_end.raw_cepstra(samples))
    is_speech = activity.is_speech(level, _BELOW_PEAK_DB)

    def embedding(frames: np.ndarray) -> Floats:
        stretch = samples[frames[0] * hop : (frames[-1] + 1) * hop]
        return SpeakerModel.bundled().embedding(speaker_statistics(stretch, front_end.sample_rate))

    cuts = _cuts(embedding, level, np.flatnonzero(is_speech), sure_pause)
    found = []
    for start, end in zip([0, *cuts], [*cuts, None], strict=True):
        part = samples[start * hop : None if end is None else end * hop]
        speech = is_speech[start:end]
        found.append(Piece(first + start * hop, part, bool(speech.any()), _is_telephone(part, speech, front_end)))
    return found


def _cuts(
    embedding: Callable[[np.ndarray], Floats], level: np.ndarray, speech: np.ndarray, sure_pause: int
) -> list[int]:
    """In the middle of a pause, or on both sides of a long one, which then is a piece without speech."""
    pauses: dict[int, int] = {}  # the length of each, by where it could be cut
    changes: dict[int, float] = {}
    edges = np.r_[-2 * _MARGIN, speech, len(level) + 2 * _MARGIN].tolist()
    for after in np.flatnonzero(np.diff(edges) > _LEAST_PAUSE).tolist():
        start, end = edges[after : after + 2]
        if end - start > 2 * _MARGIN + _SHORTEST:
            pauses |= dict.fromkeys((start + _MARGIN, end - _MARGIN), end - start)
        else:
            middle = (start + end) // 2
            pauses[middle] = end - start
            sides = speech[max(after - _VOICE_FRAMES, 0) : after], speech[after : after + _VOICE_FRAMES]
            if min(map(len, sides)) >= _FEWEST_VOICE_FRAMES:
                changes[middle] = _SAME_SPEAKER - float(embedding(sides[0]) @ embedding(sides[1]))
    cuts = [0]
    for place, length in [*((at, n) for at, n in pauses.items() if at < len(level)), (len(level), 0)]:
        while place - cuts[-1] > _LONGEST:
            allowed = range(cuts[-1] + _LONGEST // 3, cuts[-1] + _LONGEST)
            quietest = allowed[int(level[allowed].argmin())]
            cuts.append(max((at for at in pauses if at in allowed), key=pauses.__getitem__, default=quietest))
        nearby = [change for at, change in changes.items() if abs(at - place) < _AROUND]
        is_change = changes.get(place, 0) >= max([1e-9, *nearby])
        is_inside = cuts[-1] + _SHORTEST <= place <= len(level) - _SHORTEST
        if is_inside and (length >= sure_pause or is_change):
            cuts.append(place)
    return cuts[1:]


def _is_telephone(samples: Floats, is_speech: np.ndarray, front_end: FrontEnd) -> bool:
    size = 4 * front_end.hop
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    power = np.square(np.abs(np.fft.rfft(frames[is_speech[::4][: len(frames)]] * np.hanning(size)))).sum(axis=0)
    hz = np.fft.rfftfreq(size, 1 / front_end.sample_rate)
    return bool(power[hz > 4300].sum() < 10 ** (_TELEPHONE_DB / 10) * power[(hz > 300) & (hz < 3400)].sum())
