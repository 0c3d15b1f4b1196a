"""Everything about the search that can be tuned."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

from atros.base.errors import AtrosError, require


@dataclass(frozen=True)
class Settings:
    """Beams and penalties are in nats. An infinite beam, or a zero count, switches that technique off."""

    sensitivity: float = 0.5  # accepts when confidence >= 1 - sensitivity
    politeness: bool = True
    corrections: bool = True
    tolerance: float = 0.0
    max_commands: int = 1
    error_correction: bool = False  # of typed text; what Whisper hears is always corrected
    language_weight: float = 8.0
    word_penalty: float = 0.0
    silence_penalty: float = 5.0
    filler_penalty: float = 60.0
    aside_penalty: float = 50.0
    phone_penalty: float = 10.0
    beam: float = 110.0
    phone_beam: float = 90.0
    word_beam: float = 65.0
    lattice_beam: float = 40.0  # zero for no lattice
    nbest: int = 0
    max_active: int = 3000
    language_look_ahead: bool = True
    word_look_ahead: float = 0.0
    phone_look_ahead: int = 0  # frames
    phone_look_ahead_weight: float = 1.0
    quiet_db: float = 25.0
    density_beam: float = 5.0
    best_gaussian: bool = False
    tree_cache_mb: float = 16.0

    def __post_init__(self) -> None:
        for field in fields(self):
            name = field.name
            value = getattr(self, name)
            if field.type is bool:
                require(isinstance(value, bool), f"{name} is {value!r}; set it to true or false")
            elif field.type is int:
                require(type(value) is int and 0 <= value < 2**31, f"{name} is {value!r}; use a whole number from 0")
            else:
                require(isinstance(value, int | float), f"{name} is {value!r}; use a number")
                if name.endswith(("beam", "db")) and name != "lattice_beam":
                    require(value > 0, f"{name} is {value}; use a number above 0, or inf for no pruning")
                else:
                    require(abs(value) <= 1e9, f"{name} is {value}; use a finite number, of at most 1e9")
                    require(value >= 0 or name.endswith("penalty"), f"{name} is {value}; use a number from 0")
        require(self.sensitivity <= 1, f"sensitivity is {self.sensitivity}; use a number from 0 to 1")
        require(self.tolerance <= 1, f"tolerance is {self.tolerance}; use a number from 0 to 1")
        require(self.max_commands, "max_commands is 0; use a whole number from 1")
        require(self.nbest <= 1000, f"nbest is {self.nbest}; use at most 1000")
        require(self.phone_look_ahead <= 100, f"phone_look_ahead is {self.phone_look_ahead}; use at most 100 frames")

    def changed(self, changes: dict[str, Any]) -> Self:
        names = [field.name for field in fields(self)]
        for name in changes.keys() - names:
            from difflib import get_close_matches

            near = get_close_matches(name, names, 1) or names
            raise AtrosError(f"there is no setting '{name}'; use {', '.join(near)}")
        return replace(self, **changes)


_LARGE_VOCABULARY = 500
_WORDS_FOR_A_MEGABYTE, _FEWEST_MEGABYTES = 1000, 6  # of trees
_WITH_GAUSSIANS = {"density_beam": 4.0}  # few words are told apart by rougher scores
_LARGE_WITH_GAUSSIANS = {
    "word_penalty": 4.0,
    "phone_beam": 110.0,
    "word_beam": 62.0,
    "lattice_beam": 80.0,  # confidence needs to see many competing words
    "word_look_ahead": 20.0,
    "phone_look_ahead": 6,  # it has a fixed cost, which only a search with many words to choose from earns back
}
# A network's phones may last a single frame, so a word is easily slipped in.
_WITH_A_NETWORK = {"word_penalty": 5.5, "silence_penalty": 10.0, "phone_look_ahead": 1}
_LARGE_WITH_A_NETWORK = {
    "language_weight": 6.0,
    "word_penalty": 7.0,
    "beam": 85.0,
    "word_beam": 60.0,
    "phone_look_ahead": 1,
}
_FOR_MEANINGS = {"lattice_beam": 65.0}  # a meaning that the lattice lacks takes nothing from the confidence
FOR_FREE_TEXT = {"aside_penalty": 75.0}  # in a message, the n-gram's "please" must cost less than the aside


# A CTC network is sure of each letter, so one that it misspells costs as much as a whole word does with phones.
_WITH_LETTERS = {"beam": 200.0, "phone_beam": 200.0, "word_beam": 160.0, "lattice_beam": 120.0}
_LARGE_WITH_LETTERS = {"language_weight": 3.0, "beam": 110.0, "phone_beam": 110.0, "word_beam": 80.0}


def defaults_for_letters(words: int, words_only: bool) -> dict[str, Any]:
    own = _LARGE_WITH_LETTERS if words > _LARGE_VOCABULARY and words_only else _WITH_LETTERS
    return defaults_for(words, is_neural=True, words_only=words_only) | own | {"word_penalty": 0.0}


def defaults_for(words: int, is_neural: bool, words_only: bool = False) -> dict[str, Any]:
    room = {"tree_cache_mb": min(max(words / _WORDS_FOR_A_MEGABYTE, _FEWEST_MEGABYTES), Settings.tree_cache_mb)}
    common = room if words_only else room | _FOR_MEANINGS
    if words > _LARGE_VOCABULARY:
        return common | (_LARGE_WITH_A_NETWORK if is_neural else _LARGE_WITH_GAUSSIANS)
    return common | (_WITH_A_NETWORK if is_neural else _WITH_GAUSSIANS)
