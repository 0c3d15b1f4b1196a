"""Takes an order for a drink, from the microphone or from a recording: python examples/order.py [FILE]"""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import soundfile

import atros

RATE = 16000
SIZES = {"espresso": ["single", "double"], "cappuccino": ["small", "large"], "green tea": ["cup", "pot"]}
TASK = atros.Task.from_yaml("""
intents:
  order: ["[I would like | can I have] (a | an) {drink}"]
  size: ["[make it] [a] {size}"]
  agree: ["yes [that's right]", correct]
  refuse: ["no [that's wrong]"]
slots: {drink: [], size: []}
""").with_slots({"drink": list(SIZES)})


def take_order(chunks: Iterable[Any], rate: int = RATE, sure: float = 0.9) -> str:
    stream = atros.Recognizer(TASK).stream(rate, no_input_timeout=8)
    outcomes = (event for event in stream.events(chunks) if event.kind in ("final", "no_match", "no_input"))

    def ask(question: str, intents: list[str], **lists: list[str]) -> atros.Result:
        for apology in "", "Sorry, I missed that. ", "One more try. ":
            print(apology + question)
            stream.switch(intents=intents, slots=lists)
            if (event := next(outcomes, None)) is None:
                break
            if event.kind == "final":
                return event.result
        sys.exit("Please come to the counter.")

    def ask_for(slot: str, question: str, intent: str, **lists: list[str]) -> str:
        while True:
            answer = ask(question, [intent], **lists)
            value = str(answer.slots[slot])
            if answer.confidence >= sure or ask(f"Did you say {value}?", ["agree", "refuse"]).intent == "agree":
                return value

    drink = ask_for("drink", "What would you like?", "order")
    size = ask_for("size", f"{' or '.join(SIZES[drink]).capitalize()}?", "size", size=SIZES[drink])
    return f"One {drink} ({size}), coming up."


def microphone() -> Iterator[Any]:
    import sounddevice

    with sounddevice.InputStream(RATE, channels=1) as source:
        while True:
            yield source.read(RATE // 50)[0]


if __name__ == "__main__":
    file = soundfile.SoundFile(sys.argv[1]) if sys.argv[1:] else None
    print(take_order(file.blocks(1024), file.samplerate) if file else take_order(microphone()))
