"""How to make a recognizer, in a form that can be sent to another machine."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import atros


@dataclass(frozen=True)
class Loader:
    task: str
    model: str | None
    lexicon: tuple[str, ...]
    settings: tuple[tuple[str, Any], ...]
    profile: str | None = None
    rescore: str | None = None

    def __call__(self) -> "atros.Recognizer":
        parts: dict[str, Any] = {"lexicon": self.lexicon, "profile": self.profile, "rescore": self.rescore}
        return atros.Recognizer(self.task, self.model, **parts, **dict(self.settings))

    def from_anywhere(self) -> Self:
        """The same, whatever the working folder. Names and bundled files are left for each machine to find."""
        from atros.model import BUNDLED, SPHINX_EN_US
        from atros.task import DICTATION

        task = self.task if self.task == DICTATION else _absolute(self.task)
        model = self.model if self.model in (None, BUNDLED, SPHINX_EN_US) else _absolute(str(self.model))
        rescore = self.rescore if self.rescore in (None, DICTATION) else _absolute(str(self.rescore))
        lexicon, profile = tuple(map(_absolute, self.lexicon)), self.profile and _absolute(self.profile)
        return replace(self, task=task, model=model, lexicon=lexicon, profile=profile, rescore=rescore)


def _absolute(source: str) -> str:
    return str(Path(source).absolute()) if Path(source).exists() else source
