"""Scores results against the labels of a manifest."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, TypeAlias

from rapidfuzz.distance import Levenshtein

from atros.formats.corpora.manifest import Utterance
from atros.language.meaning import interpret
from atros.language.tokens import words_of
from atros.language.translation import split_target
from atros.lexicon.lexicon import spelling
from atros.lexicon.spoken import readings
from atros.result import Result, Seconds

Figures: TypeAlias = dict[str, float]  # counts are integers, and rates are fractions of one, but BLEU is out of 100
Slots: TypeAlias = Counter[tuple[str, str]]  # how often each name has each content


class Trial(NamedTuple):
    utterance: Utterance
    result: Result

    def read_aloud(self, language: str) -> "Trial":
        """With the figures of both texts as words, so that hearing "one" for "1" is no error. Tags need their text."""

        def said(text: str) -> str:
            return re.sub(r"\S*\d\S*", lambda token: " ".join(next(iter(readings(token[0], language)), ())), text)

        def aloud(result: Result) -> Result:
            words = tuple(replace(word, word=said(word.word)) for word in result.words)
            others = tuple(map(aloud, result.alternatives))
            return replace(result, text=said(result.text), words=words, alternatives=others)

        if self.utterance.text is None or self.utterance.tags:
            return self
        return Trial(replace(self.utterance, text=said(self.utterance.text)), aloud(self.result))


class JudgedWord(NamedTuple):
    confidence: float
    is_right: bool


Measure: TypeAlias = Callable[[Sequence[Trial]], Figures]


@dataclass(frozen=True)
class Mistake:
    id: str
    errors: int
    expected: str
    found: str


def word_error_rate(trials: Sequence[Trial]) -> Figures:
    """Pooled over all words, so a long sentence counts for more. Where no word was said, there is no rate."""
    pairs = _transcripts(trials).values()
    edits = Counter(edit.tag for pair in pairs for edit in Levenshtein.editops(*pair))
    words = sum(len(expected) for expected, _ in pairs)
    rate = {"wer": edits.total() / words} if words else {}
    kinds = {"substitutions": edits["replace"], "insertions": edits["insert"], "deletions": edits["delete"]}
    return {**rate, "words": words, **kinds} if pairs else {}


def oracle_error_rate(trials: Sequence[Trial]) -> Figures:
    """The word error rate if the best of each utterance's alternatives were chosen."""
    errors = words = 0
    for place, (expected, _) in _transcripts(trials).items():
        result = trials[place].result
        errors += min(Levenshtein.distance(expected, words_of(one.text)) for one in (result, *result.alternatives))
        words += len(expected)
    return {"oracle_wer": errors / words} if words and any(result.alternatives for _, result in trials) else {}


def judged_words(trials: Sequence[Trial]) -> list[JudgedWord]:
    """Each word found where there is a text. It is wrong if it is a substitution or an insertion."""
    judged = []
    for place, (expected, _) in _transcripts(trials).items():
        found = [(text, word.confidence) for word in trials[place].result.words for text in words_of(word.word)]
        edits = Levenshtein.editops(expected, [text for text, _ in found])
        wrong = {edit.dest_pos for edit in edits if edit.tag != "delete"}
        judged += [JudgedWord(confidence, index not in wrong) for index, (_, confidence) in enumerate(found)]
    return judged


def equal_error_rate(trials: Sequence[Trial]) -> Figures:
    """At one threshold of confidence, as great a share of the right words is refused as of the wrong ones passes."""
    words = sorted(judged_words(trials))
    totals = Counter(word.is_right for word in words)
    if len(totals) < 2:
        return {}
    refused, passed = 0.0, 1.0
    for _, tied in groupby(words, key=lambda word: word.confidence):
        counts = Counter(word.is_right for word in tied)
        rise, fall = counts[True] / totals[True], counts[False] / totals[False]
        if refused + rise >= passed - fall:
            break
        refused, passed = refused + rise, passed - fall
    return {"confidence_eer": refused + rise * (passed - refused) / (rise + fall)}  # the two cross within this step


def sentence_accuracy(trials: Sequence[Trial]) -> Figures:
    right = [expected == found for expected, found in _transcripts(trials).values()]
    return {"sentence_accuracy": sum(right) / len(right)} if right else {}


def intent_accuracy(trials: Sequence[Trial]) -> Figures:
    right = [_has_right_intent(trial) for trial in trials if trial.utterance.intent is not None]
    return {"intent_accuracy": sum(right) / len(right)} if right else {}


def frame_accuracy(trials: Sequence[Trial]) -> Figures:
    """How often the whole meaning is right: the intent and every slot, with none extra."""
    right = [not _meaning_errors(trial) for trial in trials if _slots(trial)]
    return {"frame_accuracy": sum(right) / len(right)} if right else {}


def slot_f1(trials: Sequence[Trial]) -> Figures:
    """Pooled over all slots. One is right only if both its name and its content are."""
    pairs = [pair for trial in trials if (pair := _slots(trial))]
    right = sum((expected & found).total() for expected, found in pairs)
    wanted, given = (sum(pair[side].total() for pair in pairs) for side in (0, 1))
    if not wanted + given:
        return {}
    return {
        "slot_f1": 2 * right / (wanted + given),
        "slot_precision": right / max(given, 1),
        "slot_recall": right / max(wanted, 1),
    }


def translation_error_rate(trials: Sequence[Trial]) -> Figures:
    """As the word error rate, but case and punctuation count, and a rejection loses every token."""
    pairs = _translations(trials).values()
    tokens = sum(len(expected) for expected, _ in pairs)
    return {"translation_wer": sum(Levenshtein.distance(*pair) for pair in pairs) / tokens} if tokens else {}


def bleu(trials: Sequence[Trial]) -> Figures:
    """Over the same tokens. It needs the extra `eval`, and gives nothing without it."""
    if not (pairs := _translations(trials).values()):
        return {}
    try:
        from sacrebleu.metrics.bleu import BLEU
    except ImportError:
        return {}
    expected, found = ([" ".join(pair[side]) for pair in pairs] for side in (0, 1))
    return {"bleu": BLEU(tokenize="none", force=True).corpus_score(found, [expected]).score}


# Each measure scores the trials that have the labels it needs, and gives nothing if there are none.
_OF_WORDS: tuple[Measure, ...] = (word_error_rate, oracle_error_rate, sentence_accuracy, equal_error_rate)
_OF_MEANING: tuple[Measure, ...] = (frame_accuracy, intent_accuracy, slot_f1, translation_error_rate, bleu)


def accuracy(trials: Sequence[Trial], typed: bool = False) -> Figures:
    """All that the labels allow to be measured. If the input was `typed`, its words were given and are not scored."""
    measures = _OF_MEANING if typed else _OF_WORDS + _OF_MEANING
    return {name: figure for measure in measures for name, figure in measure(trials).items()}


def evaluate(trials: Sequence[Trial], cpu_seconds: Seconds, typed: bool = False) -> Figures:
    """Counts, accuracy, and the speed of the work if it took `cpu_seconds`."""
    figures: Figures = {"utterances": len(trials), "rejected": sum(not result.accepted for _, result in trials)}
    figures |= accuracy(trials, typed)
    if audio_seconds := sum(result.duration for _, result in trials):
        figures |= {"audio_seconds": audio_seconds, "real_time_factor": cpu_seconds / audio_seconds}
    return figures


def worst_mistakes(trials: Sequence[Trial], count: int, typed: bool = False) -> list[Mistake]:
    """Wrong meanings, then translations, then words, each with the most errors first. A trial is listed once."""
    of_meaning = {place: _meaning_mistake(trial) for place, trial in enumerate(trials) if _meaning_errors(trial)}
    of_translation = {
        place: _translation_mistake(trials[place], errors)
        for place, pair in _translations(trials).items()
        if (errors := Levenshtein.distance(*pair)) and place not in of_meaning
    }
    of_words = {
        place: Mistake(trials[place].utterance.id, errors, " ".join(pair[0]), " ".join(pair[1]))
        for place, pair in _transcripts(trials).items()
        if (errors := Levenshtein.distance(*pair)) and not (typed or place in of_meaning or place in of_translation)
    }
    kinds = of_meaning, of_translation, of_words
    return [one for kind in kinds for one in sorted(kind.values(), key=lambda one: -one.errors)][:count]


def _has_right_intent(trial: Trial) -> bool:
    return trial.utterance.intent in (None, trial.result.intent or "")


def _meaning_errors(trial: Trial) -> int:
    """One for the intent and one for each slot. A rejection is at least one, unless no intent was the right answer."""
    slots = _slots(trial)
    expected, found = slots or (Slots(), Slots())
    errors = (not _has_right_intent(trial)) + max((expected - found).total(), (found - expected).total())
    return errors or int(slots is not None and not trial.result.accepted and trial.utterance.intent != "")


def _meaning_mistake(trial: Trial) -> Mistake:
    utterance, result = trial
    expected, found = (
        " ".join([intent or "-", *(f"{slot}={content!r}" for slot, content in sorted(slots.elements()))])
        for intent, slots in zip((utterance.intent, result.intent), _slots(trial) or (Slots(), Slots()), strict=True)
    )
    return Mistake(utterance.id, _meaning_errors(trial), expected, _with_its_words(found, result))


def _translation_mistake(trial: Trial, errors: int) -> Mistake:
    utterance, result = trial
    return Mistake(
        utterance.id, errors, utterance.translation or "", _with_its_words(result.translation or "-", result)
    )


def _with_its_words(found: str, result: Result) -> str:
    return f"{found if result.accepted else f'[rejected: {result.reason}]'} in: {result.text}"


def _slots(trial: Trial) -> tuple[Slots, Slots] | None:
    """The slots expected and found: by value if the label is `slots`, and by their words if it is `tags`."""
    utterance, result = trial
    if utterance.slots is not None:
        expected, found = Slots(), Slots()
        for slot, last in result.slots.items():
            values = [entity.value for entity in result.entities if entity.slot == slot]
            found.update((slot, _plain(value)) for value in (values if len(values) > 1 else [last]))
        for slot, label in utterance.slots.items():
            for value in label if isinstance(label, list) else [label]:
                ways = [(slot, content) for content in _contents(value)]
                expected[next(filter(found.__contains__, ways), ways[0])] += 1
        return expected, found
    if utterance.tags is not None:
        words = (utterance.text or "").split()
        tagged = interpret((place, (tag[0] + tag[2:],)) for place, tag in enumerate(utterance.tags) if tag != "O")
        return (
            Counter((span.slot, _spoken(" ".join(words[span.first : span.last]))) for span in tagged.spans),
            Counter((entity.slot, _spoken(entity.text)) for entity in result.entities),
        )
    return None


def _contents(label: object) -> list[str]:
    """What it may stand for. A spreadsheet writes 20.5 as 20,5, and its 1,250 may have either kind of comma."""
    contents = [text := _plain(label)]
    if re.fullmatch(r"-?[0-9]+[.,][0-9]+", text):
        contents.append(_plain(float(text.replace(",", "."))))
    if re.fullmatch(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+", text):
        contents.append(text.replace(",", ""))
    return contents


def _plain(value: object) -> str:
    """A label may write 10 as 10.0 or "10", and a name in any case."""
    return " ".join(spelling(str(int(value) if isinstance(value, float) and value.is_integer() else value)).split())


def _spoken(text: str) -> str:
    return " ".join(words_of(text))


def _transcripts(trials: Sequence[Trial]) -> dict[int, tuple[list[str], list[str]]]:
    """The words expected and the words found, by the place of each trial that has a text."""
    return {
        place: (words_of(utterance.text), words_of(result.text))
        for place, (utterance, result) in enumerate(trials)
        if utterance.text is not None
    }


def _translations(trials: Sequence[Trial]) -> dict[int, tuple[list[str], list[str]]]:
    """The tokens expected and the tokens found, by the place of each trial that has a translation."""
    return {
        place: (split_target(utterance.translation), split_target(result.translation or ""))
        for place, (utterance, result) in enumerate(trials)
        if utterance.translation is not None
    }
