"""Past a limit, the refusal comes before the work. Each case has a process whose memory and time are capped."""

import multiprocessing
import resource
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from atros.base.errors import AtrosError
from atros.language.builder import Builder, sentence
from atros.language.compiler import compile_grammar
from atros.language.grammar import Call, Choice, Emit, Permutation, Reference, Repeat, Sequence, Word
from atros.language.meaning import INTENT
from atros.language.overlaps import overlaps
from atros.language.transducer import MAX_CALL_DEPTH, MAX_COUNT, NONE

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

A = Word("a")
LARGE = Repeat(A, 0, 4_000_000)
NAMES = [f"r{n}" for n in range(100)]
ITEMS = "over 5,000,000 items"


def capped(work):
    """Runs it with 200 MB more than this process has, and 20 s of the processor."""

    def run():
        held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + 200 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        work()

    (process := multiprocessing.get_context("fork").Process(target=run)).start()
    process.join()
    assert process.exitcode == 0


def doubling_rules():
    rules = {f"r{n}": Sequence((Reference(f"r{n + 1}"),) * 2) for n in range(60)}
    compile_grammar(Reference("r0"), rules | {"r60": A})


def nested_calls(depth):
    callees = {f"c{n}": Choice((Call(f"c{n + 1}"), Sequence((A, Call(f"c{n + 1}"))))) for n in range(1, depth)}
    return compile_grammar(Call("c1"), callees=callees | {f"c{depth}": A})


def branching_recursion():
    builder = Builder()
    builder.define("self", start := builder.state())
    for _ in range(2):
        builder.arc(start, "self", builder.state())
    builder.build(start)


def long_backoff():
    builder, state = Builder(), NONE
    for _ in range(100):
        builder.end(state := builder.state(state))
    builder.build(state)


CASES = {
    "repeat": (lambda: compile_grammar(Repeat(A, 10**100)), ITEMS),
    "nested repeats": (lambda: compile_grammar(Repeat(Repeat(A, 0, 3000), 0, 3000)), ITEMS),
    "permutation": (lambda: compile_grammar(Permutation((A,) * 20)), ITEMS),
    "vast permutation": (lambda: compile_grammar(Permutation((A,) * 100_000)), ITEMS),
    "doubling rules": (doubling_rules, ITEMS),
    "many rules": (lambda: compile_grammar(Choice(tuple(map(Reference, NAMES))), dict.fromkeys(NAMES, LARGE)), ITEMS),
    "many lists": (lambda: compile_grammar(Call("r0"), callees=dict.fromkeys(NAMES, LARGE)), ITEMS),
    "nested calls": (lambda: nested_calls(MAX_CALL_DEPTH + 1), "over 16 deep"),
    "branching recursion": (branching_recursion, "over 16 deep"),
    "back-off": (long_backoff, "64 times"),
    "states": (lambda: replace(sentence("a"), backoff=np.broadcast_to(NONE, MAX_COUNT + 1)), "over 500,000,000 states"),
    "weight": (lambda: replace(sentence("a"), weight=np.float32([3e38, 0])), "outside -1e30 to 1e9"),
}


@pytest.mark.parametrize("case", CASES)
def test_refusals_name_the_limit(case):
    def refused():
        with pytest.raises(AtrosError, match=CASES[case][1]):
            CASES[case][0]()

    capped(refused)


def test_calls_may_nest_up_to_the_limit():
    assert (nested_calls(MAX_CALL_DEPTH).callee != NONE).sum() == MAX_CALL_DEPTH


def test_thousands_of_intents_with_one_sentence_get_a_warning_each():
    def work():
        root = Choice(tuple(Sequence((A, Emit((f"{INTENT}{n}",)))) for n in range(5000)))
        assert len(overlaps(compile_grammar(root))) == 4999

    capped(work)
