"""What every reader of tasks hands back."""

from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from atros.language.transducer import Transducer
from atros.lexicon.lexicon import Lexicon


@dataclass
class WrittenTask:
    transducer: Transducer
    sources: list[Path]  # the other files and folders that were read, or looked for in vain
    _: KW_ONLY
    language: str = ""
    pronunciations: Lexicon | None = None
    ignore: tuple[str, ...] | None = None  # in place of the language's own asides
    skip_words: tuple[str, ...] = ()  # beside them
    settings: dict[str, Any] = field(default_factory=dict)
    spotting: bool = False
    intent_lines: dict[str, int] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)  # each follows a path, so it begins with a colon
