"""Reads HTK's master macro files (MMF) into definitions. What a macro shares stays one object."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from atros.base.errors import AtrosError, blame, require
from atros.base.native import Floats
from atros.base.text import read_bytes, read_text
from atros.formats.htk.features import BASES, Kind
from atros.formats.htk.mmf_tokens import END, Scanner

T = TypeVar("T")

_IGNORED_OPTIONS = ("DIAGC", "NULLD", "POISSOND", "GAMMAD", "GEND")  # HVite too ignores durations
_REFUSED_OPTIONS = ("FULLC", "LLTC", "XFORMC", "INVDIAGC", "INPUTXFORM", "PARENTXFORM", "PROJSIZE", "MSDINFO")


@dataclass(frozen=True, eq=False)
class Gaussian:
    mean: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class State:
    gaussians: tuple[tuple[Gaussian, ...], ...]  # by stream
    weights: tuple[Floats, ...]


class Hmm(NamedTuple):
    states: tuple[State, ...]
    transitions: Floats  # probabilities, with the entry first and the exit last


class Definitions:
    """All that a set of files defines. Macros must be defined before they are used."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.hmms: dict[str, Hmm] = {}
        self.kind: Kind | None = None
        self.stream_widths: list[int] = []
        self._macros: dict[tuple[str, str], Any] = {}
        for path in paths:
            data = read_bytes(path)
            is_bare = data.lstrip()[:1] in b"~<" and data[1:2] != b"\0"  # no byte-order mark, and not UTF-16
            self._text = Scanner(data if is_bare else read_text(path).encode())
            with blame(path):
                try:
                    self._file(path.name)
                except AtrosError as error:
                    error.line = self._text.line
                    raise

    def _file(self, file_name: str) -> None:
        text = self._text
        bodies: dict[str, Callable[[], object]] = {
            "~s": self._state,
            "~m": self._gaussian,
            "~t": self._transitions,
            "~u": lambda: self._vector("~u", "MEAN"),
            "~v": lambda: self._vector("~v", "VARIANCE"),
            "~w": lambda: self._vector("~w", "SWEIGHTS"),
            "~d": lambda: self._vector("~d", "DURATION"),
        }
        while (mark := text.peek()) != END:
            if text.accept("~o"):
                self._options()
            elif mark in ("~h", "BEGINHMM"):
                name = text.name() if text.accept("~h") else file_name
                require(name not in self.hmms, f"the HMM {name} is defined twice; keep one model in a folder")
                self.hmms[name] = self._hmm()
            else:
                require(text.take() in bodies, f"{mark} is not supported; use a model of plain diagonal Gaussians")
                name = text.name()
                self._macros[mark, name] = bodies[mark]()

    def _options(self) -> None:
        text = self._text
        while True:
            if text.accept("STREAMINFO"):
                self._set_widths([text.count() for _ in range(text.count())])
            elif text.accept("VECSIZE"):
                size = text.count()
                self._set_widths(self.stream_widths if sum(self.stream_widths) == size else [size])
            elif text.accept("HMMSETID"):
                text.name()
            elif (option := text.peek()).partition("_")[0] in BASES:
                kind = Kind.parse(text.take())
                require(self.kind in (None, kind), f"{kind} follows {self.kind}; keep one model in a folder")
                self.kind = kind
            elif option in _IGNORED_OPTIONS + _REFUSED_OPTIONS:
                text.take()
                require(option in _IGNORED_OPTIONS, f"<{option}> is not supported; use plain diagonal Gaussians")
            else:
                return

    def _set_widths(self, widths: list[int]) -> None:
        is_refinement = not self.hmms and self.stream_widths == [sum(widths)]  # VECSIZE may precede STREAMINFO
        is_consistent = is_refinement or self.stream_widths in ([], widths)
        require(is_consistent, "the vector size changes; keep one model in a folder")
        self.stream_widths = widths

    def _hmm(self) -> Hmm:
        text = self._text
        text.expect("BEGINHMM")
        self._options()
        text.expect("NUMSTATES")
        size = text.count()
        self._options()
        states = {}
        while text.accept("STATE"):
            index = text.count()
            states[index] = self._shared("~s", self._state)
        transitions = self._shared("~t", self._transitions)
        self._skip_duration()
        text.expect("ENDHMM")
        require(
            states and sorted(states) == [*range(2, size)] and len(transitions) == size,
            f"an HMM of {size} states needs the states 2 to {size - 1} and as large a <TRANSP>; correct it",
        )
        return Hmm(tuple(states[index] for index in sorted(states)), transitions)

    def _state(self) -> State:
        text, widths = self._text, self.stream_widths
        require(widths, "the vector size is not known yet; add the file with the ~o macro, often called macros")
        sizes = [text.count() for _ in widths] if text.accept("NUMMIXES") else [1] * len(widths)
        if text.peek() in ("SWEIGHTS", "~w"):
            is_even = (self._vector("~w", "SWEIGHTS") == 1).all()
            require(is_even, "stream weights other than 1 are not supported; set them to 1")
        streams = {}
        for _ in widths:
            stream = text.count() - 1 if text.accept("STREAM") else 0
            is_new = 0 <= stream < len(widths) and stream not in streams
            require(is_new, "a <STREAM> is missing or misnumbered; correct it")
            gaussians, weights = self._mixture(sizes[stream])
            streams[stream] = gaussians, weights
            require(
                gaussians and all(len(g.mean) == len(g.variance) == widths[stream] for g in gaussians),
                f"this state needs means and variances of size {widths[stream]}; correct it",
            )
        self._skip_duration()
        return State(*zip(*(streams[stream] for stream in sorted(streams)), strict=True))

    def _mixture(self, size: int) -> tuple[tuple[Gaussian, ...], Floats]:
        text = self._text
        if text.accept("TMIX"):
            stem = text.name()
            return tuple(self._macro("~m", f"{stem}{i + 1}") for i in range(size)), text.repeated_floats(size)
        gaussians, weights = [], []
        while text.accept("MIXTURE"):  # HTK leaves out the components whose weight has vanished
            text.count()
            weights.append(text.floats(1)[0])
            gaussians.append(self._shared("~m", self._gaussian))
        return tuple(gaussians or [self._shared("~m", self._gaussian)]), np.array(weights or [1], np.float32)

    def _gaussian(self) -> Gaussian:
        if self._text.accept("RCLASS"):
            self._text.count()
        gaussian = Gaussian(self._vector("~u", "MEAN"), self._vector("~v", "VARIANCE"))
        require((gaussian.variance > 0).all(), "a variance is not above zero; train with a variance floor")
        if self._text.accept("GCONST"):
            self._text.floats(1)
        return gaussian

    def _transitions(self) -> Floats:
        self._text.expect("TRANSP")
        size = self._text.count()
        matrix = self._text.floats(size * size).reshape(size, size)
        require(((matrix >= 0) & (matrix < 1.001)).all(), "a transition is not a probability; correct it")
        return matrix

    def _skip_duration(self) -> None:
        # A ~d here could as well begin the next macro, so only a duration that is written out is accepted.
        if self._text.peek() == "DURATION":
            self._vector("~d", "DURATION")

    def _vector(self, mark: str, keyword: str) -> Floats:
        def written_out() -> Floats:
            self._text.expect(keyword)
            return self._text.floats(self._text.count())

        return self._shared(mark, written_out)

    def _shared(self, mark: str, written_out: Callable[[], T]) -> T:
        value: T = self._macro(mark, self._text.name()) if self._text.accept(mark) else written_out()
        return value

    def _macro(self, mark: str, name: str) -> Any:
        require((mark, name) in self._macros, f'{mark} "{name}" is not defined; add the file that defines it')
        return self._macros[mark, name]
