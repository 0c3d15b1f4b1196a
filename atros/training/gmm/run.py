"""One training run: its folder, its workers, and the record that lets it resume."""

import hashlib
import json
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from atros.base import storage
from atros.base.errors import blame, require
from atros.base.lazy import cached_property
from atros.base.native import Floats, Ints
from atros.base.workers import Workers
from atros.features.frontend import FrontEnd
from atros.formats.corpora.corpus import Utterance
from atros.lexicon.lexicon import Lexicon
from atros.training.gmm import passes, shards
from atros.training.gmm.acoustics import SILENCE, Acoustics
from atros.training.gmm.plan import Options, Size, Stage, size_for, work_of_pass
from atros.training.gmm.shards import Problem, Shard

_HELD_OUT = -1  # the number of that shard
_HELD_OUT_SHARE = 0.03
_MOST_HELD_OUT = 100
_OUTLIER_DEVIATIONS = 5
_OUR_FILES = "record.json", "lexicon", "shard-*", "pass-*", "stage-*", "neural-*", ".*.part"


@dataclass
class Record:
    """What has been done. It is saved after each stage, and is what the report tells."""

    fingerprint: str
    frames: list[int] = field(default_factory=list)  # by shard
    unreadable: list[Problem] = field(default_factory=list)
    suspect: list[Problem] = field(default_factory=list)  # as of the latest search
    likelihoods: dict[str, list[float]] = field(default_factory=dict)  # by stage and pass, for a frame
    finished: list[str] = field(default_factory=list)
    hda: bool = False  # in place of LDA


@dataclass
class Run:
    folder: Path
    utterances: Sequence[Utterance]  # their texts are words of the lexicon
    lexicon: Lexicon
    front_end: FrontEnd
    options: Options
    workers: Workers
    progress: Callable[[int], object] = int  # is told of the utterances read, and then of the work of the passes

    def __post_init__(self) -> None:
        self.phones = tuple(sorted({*self.lexicon.phone_names, SILENCE}))
        words = sorted({word for utterance in self.utterances for word in (utterance.text or "").split()})
        self.spoken = Lexicon.from_entries((word, way) for word in words for way in self.lexicon[word])
        self.record = Record(self._fingerprint(), hda=self.options.hda)
        self._pass = 0
        self._labels = -1
        with blame(self.folder):
            self.folder.mkdir(exist_ok=True)
            path = self.folder / "record.json"
            saved = json.loads(path.read_bytes()) if path.exists() else None
            if saved and saved["fingerprint"] == self.record.fingerprint:
                problems = {name: [Problem(*row) for row in saved[name]] for name in ("unreadable", "suspect")}
                self.record = Record(**saved | problems)
            else:
                self.clear()
            if self.record.hda != self.options.hda:
                self._change_projection()

    def _change_projection(self) -> None:
        """Forgets all that was made after the triphones."""
        self._remove("pass-*", "neural-*")
        finished = self.record.finished[:2]
        likelihoods = {stage: self.record.likelihoods[stage] for stage in finished}
        self.record = replace(self.record, finished=finished, likelihoods=likelihoods, hda=self.options.hda)
        self.save()

    def extract(self) -> None:
        """Read the recordings, unless an earlier run has. A few are held out, to calibrate confidence on."""
        if self.record.frames:
            return
        parts = self._parts
        found = self.workers.map(partial(shards.extract, self.folder, self.front_end), parts, parts.values())
        for index, (frames, problems) in zip(parts, found, strict=True):
            if index != _HELD_OUT:
                self.record.frames.append(frames)
            self.record.unreadable += problems
            self.progress(len(parts[index]))
        first = self.record.unreadable[0].cause if self.record.unreadable else "the corpus is empty"
        require(sum(self.record.frames), f"no recording could be read ({first})")
        storage.save(self.spoken, self.folder / "lexicon", "lexicon", 1)
        self.save()

    def begin(self, stage: Stage) -> Size:
        self._stage = stage.name
        self._labels = -1
        self._shards = [index for index in range(stage.shards(self.record.frames)) if self.record.frames[index]]
        self.record.likelihoods[stage.name] = []
        frames = sum(self.record.frames[index] for index in self._shards)
        return size_for(stage, frames, len(self.phones) * self.options.states, self.options)

    def accumulate(
        self,
        acoustics: Acoustics,
        *collectors: passes.Collector,
        segment: Literal["evenly", "search"] | None = None,
        adapt: bool = False,
        soft: bool = False,
        more_work: int = 0,
    ) -> tuple[Any, ...]:
        """One pass over the stage's data, and the total of what each collector gathers."""
        self._pass += 1
        job = passes.Pass(self.folder, self._pass, self._labels, collectors, soft, segment, adapt)
        storage.save(acoustics, job.model_path, "pass", 1)
        totals: tuple[Any, ...] = ()
        fits = []
        for index, outcome in zip(self._shards, self.workers.map(partial(passes.run, job), self._shards), strict=True):
            if outcome.sums:
                totals = tuple(map(operator.add, totals, outcome.sums)) if totals else outcome.sums
            fits += outcome.fits
            frames = self.record.frames[index]
            self.progress(work_of_pass(frames, segment == "search") + more_work * frames)
        job.model_path.unlink()
        if segment or adapt:
            self._labels = self._pass
        if segment:
            self._note_fits(fits)
        return totals

    def segment_with(
        self, search: Callable[[str, Floats], tuple[Ints, float]]
    ) -> Iterator[tuple[int, list[tuple[Utterance, Ints]]]]:
        """As `segmentations`, but by a search of the caller's over each text and its features, in this process."""
        fits = []
        for index in self._shards:
            found = []
            shard = Shard.load(self.folder, index)
            for utterance, text, cepstra in zip(self._read(index), shard.texts, shard.utterances(), strict=True):
                segments, score = search(text, self.front_end.from_cepstra(cepstra))
                fits.append((score if len(segments) else None, Problem(utterance.id, "", text)))
                if len(segments):
                    found.append((utterance, segments))
            self.progress(work_of_pass(self.record.frames[index], searches=True))
            if found:
                yield index, found
        self._note_fits(fits)

    def _note_fits(self, fits: list[tuple[float | None, Problem]]) -> None:
        self.record.suspect = _suspects(fits)
        aligned = any(score is not None for score, _ in fits)
        require(aligned, "no transcript fits its recording; check that the texts and the audio belong together")

    def note_likelihood(self, per_frame: float) -> None:
        self.record.likelihoods[self._stage].append(per_frame)

    def finish(self, stage: Stage, acoustics: Acoustics) -> None:
        storage.save(acoustics, self.folder / f"stage-{stage.name}", "stage", 1)
        self.record.finished.append(stage.name)
        self.save()

    def result_of(self, stage: str) -> Acoustics:
        return storage.load(Acoustics, self.folder / f"stage-{stage}", "stage", 1)

    def sample(self) -> list[Floats]:
        """The cepstra of a few utterances from each shard."""
        loaded = (Shard.load(self.folder, index) for index in range(len(self.record.frames)))
        return [cepstra for shard in loaded for cepstra in shard.utterances()[:: 1 + len(shard.ids) // 8]]

    def segmentations(self) -> Iterator[tuple[int, list[tuple[Utterance, Ints]]]]:
        """Each shard's utterances that the latest search aligned, with their phones."""
        for index in self._shards:
            labels = storage.load(passes.Labels, passes.labels_path(self.folder, self._labels, index), "labels", 1)
            pairs = zip(self._read(index), labels.utterances(), strict=True)
            if found := [(utterance, segments) for utterance, segments in pairs if len(segments)]:
                yield index, found

    def held_out(self, front_end: FrontEnd) -> list[tuple[str, Floats]]:
        """Texts with their features."""
        return [(u.text or "", front_end.from_cepstra(shards.cepstra_of(u, front_end))) for u in self._read(_HELD_OUT)]

    @cached_property
    def _parts(self) -> dict[int, list[Utterance]]:
        held = min(int(_HELD_OUT_SHARE * len(self.utterances)), _MOST_HELD_OUT)
        order = np.random.default_rng(0).permutation(len(self.utterances)).tolist()
        held_out = [self.utterances[index] for index in sorted(order[:held])]
        used = [self.utterances[index] for index in sorted(order[held:])]
        return {_HELD_OUT: held_out} | dict(enumerate(shards.divide(used)))

    def _read(self, index: int) -> list[Utterance]:
        """Those of a shard's utterances that could be read. Ids need not be unique, so the texts are matched too."""
        shard = Shard.load(self.folder, index)
        offered = iter(self._parts[index])
        return [next(u for u in offered if (u.id, u.text) == key) for key in zip(shard.ids, shard.texts, strict=True)]

    def clear(self) -> None:
        self._remove(*_OUR_FILES)

    def _remove(self, *patterns: str) -> None:
        for pattern in patterns:
            for path in self.folder.glob(pattern):
                path.unlink()

    def save(self) -> None:
        with storage.replacing(self.folder / "record.json") as draft:
            draft.write_text(json.dumps(asdict(self.record)))

    def _fingerprint(self) -> str:
        """Changes with anything that would make the saved work wrong. Class and field names count too."""
        is_early = self.options.last_stage in ("mono", "tri")  # the later stages only add to what is there
        options = self.options if is_early else replace(self.options, last_stage="sat")
        digest = hashlib.sha256(repr((options, self.front_end, self.phones, [*self.spoken.entries()])).encode())
        for utterance in self.utterances:
            status = utterance.audio.stat() if utterance.audio and utterance.audio.is_file() else None
            digest.update(repr((utterance, status and (status.st_size, status.st_mtime_ns))).encode())
        return digest.hexdigest()


def _suspects(fits: list[tuple[float | None, Problem]]) -> list[Problem]:
    found = [problem._replace(cause="the text does not fit the sound") for score, problem in fits if score is None]
    scored = sorted((score, problem) for score, problem in fits if score is not None)
    if len(scored) >= 20:
        low, middle, high = np.percentile([score for score, _ in scored], [16, 50, 84])
        limit = middle - _OUTLIER_DEVIATIONS * (high - low) / 2
        found += [problem._replace(cause="it aligns, but very badly") for score, problem in scored if score < limit]
    return found
