import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from atros import Result
from atros.evaluation.error_rates import Trial
from atros.formats.corpora.corpus import Utterance
from benchmarks import accuracy
from benchmarks.coffee import carries_the_order, slots_of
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


def test_the_data_folder_must_be_given_and_hold_the_set(tmp_path):
    assert "Missing option '--data'" in CliRunner().invoke(accuracy.main, ["grid"]).output
    outcome = CliRunner().invoke(accuracy.main, ["grid", "--data", str(tmp_path)])
    assert outcome.exit_code == 1 and f"there is no {tmp_path / 'grid/task.yaml'}" in outcome.output


def test_both_engines_get_a_row(shared):
    command = [sys.executable, "-m", "benchmarks.speed", "pocketsphinx", "coffee", "--peer=fsg", "--limit=1"]
    command += ["--data", shared / "data"]
    rows = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True).strip().splitlines()[2:]
    engines = "atros en", "atros sphinx-en-us", "PocketSphinx fsg"
    assert [row.split(" | ")[1:3] for row in rows] == [[engine, "100.0% right"] for engine in engines]
