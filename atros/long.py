"""Recordings of any length: cut into pieces, grouped by voice, and decoded with a model fitted to each voice."""

from collections.abc import Iterable
from dataclasses import replace

from atros.adapting import decode_twice
from atros.audio.spool import Spool
from atros.base.native import Floats
from atros.engine import Engine
from atros.features.cutting import pieces
from atros.features.voices import Clusters
from atros.reader import NO_SPEECH
from atros.result import Result


def decode_long(engine: Engine, blocks: Iterable[Floats]) -> list[Result]:
    """In order of time. Pieces without speech are left out, unless that leaves nothing."""
    rate, clusters, starts, telephones = engine.model.front_end.sample_rate, Clusters(), [], []
    heard: list[Result] = []
    with Spool() as spool:
        for index, piece in enumerate(piece for piece in pieces(blocks, rate) if piece.voice.frames):
            spool.append(piece.samples)
            clusters.add(index, piece.voice, piece.telephone)
            starts.append(piece.first / rate)
            telephones.append(piece.telephone)
        speakers = 0
        for members in clusters.members():
            results = decode_twice(engine, spool.only(members), [starts[index] for index in members])
            labels = {"speaker": f"speaker-{speakers + 1}", "telephone": telephones[members[0]], "lattice": None}
            spoken = [replace(result, **labels) for result in results if result.reason != NO_SPEECH]  # type: ignore[arg-type]
            speakers += bool(spoken)
            heard += spoken
    nothing = Result(text="", accepted=False, confidence=0, reason=NO_SPEECH)
    return sorted(heard, key=lambda result: result.start) or [nothing]
