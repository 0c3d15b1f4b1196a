import os
import subprocess
import sys
from pathlib import Path

import pytest

from atros import Result
from atros.evaluation.error_rates import Trial
from atros.formats.corpora.corpus import Utterance
from benchmarks.coffee import slots_of
from benchmarks.coffee_spanish import carries_the_order
from benchmarks.process import measure

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks need Linux")


def test_slots_are_read_from_an_order():
    assert slots_of("brew a medium roast iced mocha with a bit of cream and brown sugar") == {
        "roast": "medium roast",
        "coffeeDrink": "iced mocha",
        "milkAmount": "a bit of cream",
        "sugarAmount": "brown sugar",
    }


def test_a_translation_must_carry_exactly_the_order():
    def carries(translation):
        order = Utterance(id="a", slots={"coffeeDrink": "iced coffee", "milkAmount": "some soy milk"})
        return carries_the_order(Trial(order, Result(text="", accepted=True, translation=translation)))

    assert carries("Dame un café helado con algo de leche de soja.")
    assert not carries("Dame un café helado grande con algo de leche de soja.")
    assert not carries("Dame un café helado con leche de soja.")
    assert not carries("Dame un café con algo de leche de soja.")
    assert not carries(None)


def test_a_process_is_pinned_and_charged_for_its_own_memory_alone():
    core, _ballast = min(os.sched_getaffinity(0)), b"x" * (200 << 20)
    usage = measure([sys.executable, "-c", "import os; b'x' * (50 << 20); print(*os.sched_getaffinity(0))"], core)
    assert usage.output == f"{core}\n" and 50 < usage.peak_megabytes < 100


def test_both_engines_get_a_row(shared):
    command = [sys.executable, "-m", "benchmarks.versus_pocketsphinx", "coffee", "--peer=fsg", "--limit=1"]
    rows = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True).strip().splitlines()[2:]
    engines = "atros en", "atros sphinx-en-us", "PocketSphinx fsg"
    assert [row.split(" | ")[1:3] for row in rows] == [[engine, "100.0% right"] for engine in engines]
