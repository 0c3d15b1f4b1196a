"""Recordings of any length: cut into pieces, grouped by voice, and decoded with a model fitted to each voice."""

from collections.abc import Iterable
from dataclasses import replace

from atros.adaptation.clustering import Clusters
from atros.adaptation.segmentation import pieces, speaker_statistics
from atros.adaptation.speaker import decode_twice
from atros.audio.samples import levelled_blocks
from atros.audio.spool import Spool
from atros.base.native import Floats
from atros.decoding.engine import BaseEngine
from atros.result import NO_SPEECH, Result, Seconds, no_speech

_PAUSE_IN_DICTATION, _PAUSE_IN_COMMANDS = 45, 60  # in frames; a command that is cut in two is lost
_SHORT: Seconds = 4
_LONGEST: Seconds = 20


def decode_long(engine: BaseEngine, blocks: Iterable[Floats]) -> list[Result]:
    """In order of time. Pieces without speech are left out, unless that leaves nothing."""
    rate = engine.frames.sample_rate
    is_dictation = engine.task.transducer.is_dictation  # commands must stay apart
    clusters = Clusters()
    spans = []
    telephones = []
    heard: list[Result] = []
    with Spool() as spool:
        found = pieces(levelled_blocks(blocks), rate, _PAUSE_IN_DICTATION if is_dictation else _PAUSE_IN_COMMANDS)
        for index, piece in enumerate(piece for piece in found if piece.has_speech):
            spool.append(piece.samples)
            clusters.add(index, speaker_statistics(piece.samples, rate), piece.telephone)
            spans.append(range(piece.first, piece.first + len(piece.samples)))
            telephones.append(piece.telephone)
        speakers = 0
        for members in clusters.members():
            runs = _runs(members, spans, rate) if is_dictation else [range(index, index + 1) for index in members]
            results = decode_twice(engine, spool.only(runs), [spans[run.start].start / rate for run in runs])
            labels = {"speaker": f"speaker-{speakers + 1}", "telephone": telephones[members[0]], "lattice": None}
            spoken = [replace(result, **labels) for result in results if result.reason != NO_SPEECH]  # type: ignore[arg-type]
            if spoken:
                speakers += 1
            heard += spoken
    return sorted(heard, key=lambda result: result.start) or [no_speech()]


def _runs(members: list[int], spans: list[range], rate: int) -> list[range]:
    """A short piece has a poor mean and little context, so it is joined to one of the same voice that it touches."""
    runs = [range(members[0], members[0] + 1)]
    for index in members[1:]:
        before = range(spans[runs[-1].start].start, spans[runs[-1][-1]].stop)
        piece = spans[index]
        is_short = min(len(before), len(piece)) < _SHORT * rate and len(before) + len(piece) <= _LONGEST * rate
        first = runs.pop().start if is_short and before.stop == piece.start else index
        runs.append(range(first, index + 1))
    return runs
