"""Accuracy of intents, slots and semantic frames."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from atros.evaluation.error_rates import Figures, Trial
from atros.language.meaning import interpret
from atros.language.tokens import words_of
from atros.lexicon.lexicon import spelling

Slots: TypeAlias = Counter[tuple[str, str]]  # how often each name has each content


def intent_accuracy(trials: Sequence[Trial]) -> Figures:
    right = [_has_right_intent(trial) for trial in trials if trial.utterance.intent is not None]
    return {"intent_accuracy": sum(right) / len(right)} if right else {}


def frame_accuracy(trials: Sequence[Trial]) -> Figures:
    """How often the whole meaning is right: the intent and every slot, with none extra."""
    right = [not meaning_errors(trial) for trial in trials if slot_pair(trial)]
    return {"frame_accuracy": sum(right) / len(right)} if right else {}


def slot_f1(trials: Sequence[Trial]) -> Figures:
    """The figures are pooled over all slots. A slot is right only if both its name and its content are."""
    pairs = [pair for trial in trials if (pair := slot_pair(trial))]
    right = sum((expected & found).total() for expected, found in pairs)
    wanted = sum(expected.total() for expected, _ in pairs)
    given = sum(found.total() for _, found in pairs)
    if not wanted + given:
        return {}
    return {
        "slot_f1": 2 * right / (wanted + given),
        "slot_precision": right / max(given, 1),
        "slot_recall": right / max(wanted, 1),
    }


def meaning_errors(trial: Trial) -> int:
    """One for the intent and one for each slot. A rejection is at least one, unless no intent was the right answer."""
    slots = slot_pair(trial)
    expected, found = slots or (Slots(), Slots())
    errors = max((expected - found).total(), (found - expected).total())
    if not _has_right_intent(trial):
        errors += 1
    wrongly_rejected = slots is not None and not trial.result.accepted and trial.utterance.intent != ""
    return max(errors, 1) if wrongly_rejected else errors


def slot_pair(trial: Trial) -> tuple[Slots, Slots] | None:
    """The slots expected and found: by value if the label is `slots`, and by their words if it is `tags`."""
    utterance, result = trial
    if utterance.slots is not None:
        expected, found = Slots(), Slots()
        for slot, last in result.slots.items():
            values = [entity.value for entity in result.entities if entity.slot == slot]
            found.update((slot, _normalised(value)) for value in (values if len(values) > 1 else [last]))
        for slot, label in utterance.slots.items():
            for value in label if isinstance(label, list) else [label]:
                ways = [(slot, content) for content in _contents(value)]
                expected[next(filter(found.__contains__, ways), ways[0])] += 1
        return expected, found
    if utterance.tags is not None:
        words = (utterance.text or "").split()
        tagged = interpret((place, (tag[0] + tag[2:],)) for place, tag in enumerate(utterance.tags) if tag != "O")
        expected = Counter((span.slot, _spoken(" ".join(words[span.first : span.last]))) for span in tagged.spans)
        found = Slots()
        for entity in result.entities:  # a typed slot reads the tagged "45" as the words "forty five"
            ways = [(entity.slot, _spoken(text)) for text in (entity.text, str(entity.value))]
            found[next(filter(expected.__contains__, ways), ways[0])] += 1
        return expected, found
    return None


def _has_right_intent(trial: Trial) -> bool:
    return trial.utterance.intent in (None, trial.result.intent or "")


def _contents(label: object) -> list[str]:
    """The values that a label may stand for. A spreadsheet may write 20.5 as 20,5, so 1,250 is ambiguous."""
    text = _normalised(label)
    contents = [text]
    if re.fullmatch(r"-?[0-9]+[.,][0-9]+", text):
        contents.append(_normalised(float(text.replace(",", "."))))
    if re.fullmatch(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+", text):
        contents.append(text.replace(",", ""))
    return contents


def _normalised(value: object) -> str:
    """A label may write 10 as 10.0 or "10", and a name in any case."""
    if isinstance(value, dict):  # such as money
        return ", ".join(sorted(f"{key} {_normalised(part)}" for key, part in value.items()))
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return " ".join(spelling(str(value)).split())


def _spoken(text: str) -> str:
    return " ".join(words_of(text))
