"""The built-in slots of other assistants, made from our slot types."""

from atros.grammar.slot_lists import filling
from atros.grammar.slot_types.combinators import either, maybe, say
from atros.grammar.slot_types.options import SLOT_TYPES, Options, typed_slot
from atros.grammar.text_slots import STAND_IN, TEXT, free_text
from atros.grammar.verbaliser import Verbaliser
from atros.language.grammar import Expression
from atros.language.transducer import GENERAL_NGRAM, LIST_PREFIX

_OPTIONS: dict[str, Options] = {
    "decimal": {"type": "number", "min": "-999999999", "max": "999999999", "decimals": "2"},
    "four digits": {"type": "digits", "length": "4"},
}
_MADE_FROM = {"moment": "date", "period": "duration", "four digits": "digits"} | dict.fromkeys(
    ("decimal", "percentage", "temperature"), "number"
)
# Snips and Duckling count these words as part of a moment or a duration.
_BEFORE_A_DATE = {"en": "on|for", "es": "para"}
_BEFORE_A_TIME = {"en": "at|for", "es": "a|para"}
_BEFORE_A_DURATION = {
    "en": "for",
    "es": "durante|por",
    "de": "für",
    "fr": "pendant|pour",
    "it": "per",
    "pt": "durante|por",
}


class BuiltInSlots:
    """A kind is one of our types, a key of `_OPTIONS`, or `moment`, `period`, `percentage` or `temperature`."""

    def __init__(self, verbaliser: Verbaliser) -> None:
        self._verbaliser, self._language = verbaliser, verbaliser.language
        self._forms: dict[str, str] = {}
        self.callees: dict[str, Expression] = {}

    def has(self, kind: str) -> bool:
        """The n-gram of free text is English."""
        if kind == TEXT:
            return self._language == "en"
        languages = SLOT_TYPES[_MADE_FROM.get(kind, kind)].languages
        return languages is None or self._language in languages

    def filling(self, slot: str, kind: str) -> Expression:
        match kind:
            case "moment":
                date = say(maybe(_BEFORE_A_DATE[self._language]), self.filling(f"{slot}.date", "date"))
                time = say(maybe(_BEFORE_A_TIME[self._language]), self.filling(f"{slot}.time", "time"))
                return either(say(date, maybe(time)), say(time, maybe(date)))
            case "period":
                return say(maybe(_BEFORE_A_DURATION[self._language]), self.filling(slot, "duration"))
            case "percentage":
                return say(self.filling(slot, "decimal"), *self._verbaliser.of_name("%"))
            case "temperature":
                return say(self.filling(slot, "decimal"), maybe(*self._verbaliser.of_name("°")))
        name = f"built-in {kind}"  # a file may have a list of its own called "date"
        if kind not in self._forms:
            self.callees[LIST_PREFIX + name], self._forms[kind] = self._grammar(kind)
        return filling(slot, [name], self._forms[kind])

    def _grammar(self, kind: str) -> tuple[Expression, str]:
        if kind != TEXT:
            return typed_slot(_OPTIONS.get(kind, {"type": kind}), self._language)
        self.callees[GENERAL_NGRAM] = STAND_IN
        return free_text(GENERAL_NGRAM, (), self._verbaliser), ""
