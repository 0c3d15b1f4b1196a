"""The stages of training, and how large each model gets for the data that there is."""

import math
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

_FRAMES_PER_HOUR = 360_000
_PASSES_PER_SEARCH = 2  # what it costs, for telling the time left


@dataclass(frozen=True)
class Options:
    """What is None is chosen from the amount of data."""

    last_stage: str = "sat"
    states: int = 3
    skips: bool = False
    baum_welch: bool = False
    senones: int | None = None
    gaussians: int | None = None  # in each senone
    hda: bool = field(default=False, repr=False)  # no part of a run's fingerprint, since the early stages serve both


class Size(NamedTuple):
    senones: int
    gaussians: int  # in all
    most: int  # in one senone


@dataclass(frozen=True)
class Stage:
    name: str
    hours: float  # of data at most, unless it is the last: an early stage only has to align well enough for the next
    passes: int
    search_at: tuple[int, ...]  # passes that choose pronunciations and pauses anew
    mllt_at: tuple[int, ...] = ()
    adapt_at: tuple[int, ...] = ()
    grows: bool = True
    passes_in_lattices: int = 0  # what making them costs

    @property
    def is_discriminative(self) -> bool:
        return self.passes_in_lattices > 0

    def shards(self, frames: list[int]) -> int:
        return 1 + sum(total < self.hours * _FRAMES_PER_HOUR for total in accumulate(frames[:-1]))

    def work(self, frames: list[int]) -> int:
        """In frames, as a pass counts them."""
        searches = len(self.search_at) + (0 if self.name == "mono" else 1)
        passes = self.passes + {"mono": 0, "lda": 2}.get(self.name, 1) + _PASSES_PER_SEARCH * searches
        return (passes + self.passes_in_lattices) * sum(frames[: self.shards(frames)])


def work_of_pass(frames: int, searches: bool) -> int:
    return frames * (1 + _PASSES_PER_SEARCH) if searches else frames


STAGES = (
    Stage("mono", 1, passes=16, search_at=(1, 2, 3, 4, 6, 8, 11, 14)),
    Stage("tri", 4, passes=9, search_at=(5,)),
    Stage("lda", math.inf, passes=14, search_at=(8,), mllt_at=(1, 3, 5, 7)),
    Stage("sat", math.inf, passes=5, search_at=(), adapt_at=(0, 1, 3), grows=False),
    Stage("mmi", math.inf, passes=4, search_at=(), grows=False, passes_in_lattices=50),
    Stage("mpe", math.inf, passes=4, search_at=(), grows=False, passes_in_lattices=50),
)


def stages_for(options: Options) -> list[Stage]:
    *early, last = STAGES[: [stage.name for stage in STAGES].index(options.last_stage) + 1]
    if last.hours < math.inf:  # an early stage that comes last takes all the data, and more passes
        last = replace(last, hours=math.inf, passes=last.passes + 6)
    return [*(stage for stage in early if not stage.is_discriminative), last]  # MPE takes the place of MMI


def decoding_scale(frames: int) -> float:
    """Of the finished model's scores. With little data they are surer than they should be, and must count for less."""
    return round(0.5 + 0.2 * min(max(math.log10(frames / _FRAMES_PER_HOUR), 0), 1), 2)


def size_for(stage: Stage, frames: int, base_senones: int, options: Options) -> Size:
    is_final = stage.hours == math.inf
    senones = 0 if stage.name == "mono" else (is_final and options.senones) or round(0.9 * math.sqrt(frames))
    if is_final and options.gaussians:
        return Size(senones, options.gaussians * (senones + base_senones), options.gaussians)
    gaussians = min(frames // 60, round((15 if is_final else 8) * math.sqrt(frames)))
    return Size(senones, min(gaussians, (32 if is_final else 8) * (senones + base_senones)), 32)
