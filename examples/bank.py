"""A telephone bank that acts, confirms or asks again: python examples/bank.py [TURN...]

Each turn is the path of a FLAC or WAV file, or typed words. Without any, it reads turns from the keyboard.
"""

import sys
from collections.abc import Iterable, Iterator
from datetime import date

import atros

BANK = atros.Recognizer("tasks/bank", max_commands=2)
YES_OR_NO = atros.Recognizer(atros.Task.from_yaml("intents: {answer: '{yes_no}'}"))
SURE = 0.9
HARMLESS = "getBalance", "findPayment"


def understand(recognizer: atros.Recognizer, turn: str) -> atros.Result:
    if not turn.endswith((".flac", ".wav")):
        return recognizer.task.parse(turn, max_commands=2)
    try:
        return recognizer.decode(turn)
    except atros.AtrosError as error:
        sys.exit(str(error))


def describe(command: atros.Command) -> str:
    slots = dict(command.slots)
    if "amount" in slots:
        slots["amount"] = f"{slots['amount']['amount']:.2f} {slots['amount']['currency'] or 'USD'}"
    if "day" in slots:
        slots["day"] = atros.resolve_date(slots["day"], date.today())
    return ", ".join([str(command.intent), *(f"{slot} {value}" for slot, value in slots.items())])


def needs_confirming(result: atros.Result) -> bool:
    # A note's words count only in its entity's confidence.
    is_doubtful = result.confidence < SURE or any(each.confidence < SURE or each.ambiguous for each in result.entities)
    return is_doubtful or any(command.intent not in HARMLESS for command in result.commands)


def converse(turns: Iterable[str]) -> Iterator[str]:
    """Yields what the bank says."""
    turns = iter(turns)
    yield "How can I help?"
    for turn in turns:
        result = understand(BANK, turn)
        if not result.accepted:
            yield f"Please say that again ({result.reason})."
            continue
        request = "; then ".join(map(describe, result.commands))
        if needs_confirming(result):
            yield f"I heard: {request}. Is that right?"
            answer = understand(YES_OR_NO, next(turns, "no"))
            if not (answer.slots.get("yes_no") and answer.confidence >= SURE):
                yield "I have done nothing. How can I help?"
                continue
        yield f"Done: {request}."


if __name__ == "__main__":
    for reply in converse(sys.argv[1:] or (line.strip() for line in sys.stdin)):
        print(reply)
