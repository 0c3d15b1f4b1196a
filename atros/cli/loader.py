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
    rescore: str | None = None

    def __call__(self) -> "atros.Recognizer":
        return atros.Recognizer(
            self.task, self.model, lexicon=self.lexicon, rescore=self.rescore, **dict(self.settings)
        )

    def from_anywhere(self) -> Self:
        """The same, whatever the working folder. Names and bundled files are left for each machine to find."""
        from atros.model import SPHINX_EN_US
        from atros.task import DICTATION

        task = self.task if self.task == DICTATION else _absolute(self.task)
        model = self.model if self.model in (None, SPHINX_EN_US) else _absolute(str(self.model))
        rescore = self.rescore if self.rescore in (None, DICTATION) else _absolute(str(self.rescore))
        return replace(self, task=task, model=model, lexicon=tuple(map(_absolute, self.lexicon)), rescore=rescore)


def _absolute(source: str) -> str:
    return str(Path(source).absolute()) if Path(source).exists() else source
