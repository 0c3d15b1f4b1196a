"""The whole report on a set of trials: every metric that the labels allow, and the worst mistakes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from atros.evaluation import error_rates
from atros.evaluation.confidence import equal_error_rate
from atros.evaluation.error_rates import Figures, Trial, translation_pairs, word_pairs
from atros.evaluation.meaning import Slots, frame_accuracy, intent_accuracy, meaning_errors, slot_f1, slot_pair
from atros.result import Result, Seconds

_OF_WORDS = error_rates.word_error_rate, error_rates.oracle_error_rate, error_rates.sentence_accuracy, equal_error_rate
_OF_MEANING = frame_accuracy, intent_accuracy, slot_f1, error_rates.translation_error_rate, error_rates.bleu


@dataclass(frozen=True)
class Mistake:
    id: str
    errors: int
    expected: str
    found: str


def accuracy(trials: Sequence[Trial], typed: bool = False) -> Figures:
    """If the input was `typed`, its words were given and are not scored."""
    measures = _OF_MEANING if typed else _OF_WORDS + _OF_MEANING
    return {name: figure for measure in measures for name, figure in measure(trials).items()}


def evaluate(trials: Sequence[Trial], cpu_seconds: Seconds, typed: bool = False) -> Figures:
    """Counts, accuracy, and the speed of the work if it took `cpu_seconds`."""
    figures: Figures = {"utterances": len(trials), "rejected": sum(not result.accepted for _, result in trials)}
    figures |= accuracy(trials, typed)
    if audio_seconds := sum(result.duration for _, result in trials):
        figures |= {"audio_seconds": audio_seconds, "real_time_factor": cpu_seconds / audio_seconds}
    return figures


def total_counters(trials: Sequence[Trial]) -> dict[str, int]:
    """The work of the search. Counts are summed, but for the peaks, whose names begin with `most_`."""
    totals: dict[str, int] = {}
    for _, result in trials:
        for name, count in result.counters.items():
            combine = max if name.startswith("most_") else sum
            totals[name] = combine((totals.get(name, 0), count))
    return totals


def worst_mistakes(trials: Sequence[Trial], count: int, typed: bool = False) -> list[Mistake]:
    """Wrong meanings, then translations, then words, each with the most errors first. A trial is listed once."""
    mistakes: list[Mistake] = []
    listed: set[int] = set()
    for kind in _meaning_mistakes(trials), _translation_mistakes(trials), () if typed else _word_mistakes(trials):
        new = {place: mistake for place, mistake in kind if mistake.errors and place not in listed}
        listed.update(new)
        mistakes += sorted(new.values(), key=lambda mistake: -mistake.errors)
    return mistakes[:count]


def _meaning_mistakes(trials: Sequence[Trial]) -> Iterator[tuple[int, Mistake]]:
    for place, trial in enumerate(trials):
        utterance, result = trial
        expected, found = slot_pair(trial) or (Slots(), Slots())
        answer = _with_its_words(_frame(result.intent, found), result)
        yield place, Mistake(utterance.id, meaning_errors(trial), _frame(utterance.intent, expected), answer)


def _translation_mistakes(trials: Sequence[Trial]) -> Iterator[tuple[int, Mistake]]:
    for place, pair in translation_pairs(trials).items():
        utterance, result = trials[place]
        answer = _with_its_words(result.translation or "-", result)
        yield place, Mistake(utterance.id, Levenshtein.distance(*pair), utterance.translation or "", answer)


def _word_mistakes(trials: Sequence[Trial]) -> Iterator[tuple[int, Mistake]]:
    for place, (expected, found) in word_pairs(trials).items():
        errors = Levenshtein.distance(expected, found)
        yield place, Mistake(trials[place].utterance.id, errors, " ".join(expected), " ".join(found))


def _frame(intent: str | None, slots: Slots) -> str:
    return " ".join([intent or "-", *(f"{slot}={content!r}" for slot, content in sorted(slots.elements()))])


def _with_its_words(found: str, result: Result) -> str:
    answer = found if result.accepted else f"[rejected: {result.reason}]"
    return f"{answer} in: {result.text}"
