"""Taggers that learn from `slots`, from samples and from written tasks."""

import json

import pytest
from click.testing import CliRunner

from atros import Recognizer, Task
from atros.base.errors import AtrosError, AtrosWarning
from atros.cli import program
from atros.formats.corpora.corpus import Utterance
from atros.training.tagger import learn_tagger, learn_task
from atros.training.tagger.sentences import read_utterances

HOME = """
language: en
intents:
  light: ["turn {state} the {room} light"]
  timer: ["set a timer for {minutes} minutes"]
  cancel: ["cancel the timer"]
  pay: ["pay {who} {money}"]
  send: ["tell {who} that {message}"]
slots:
  state: ["on", "off"]
  room: [kitchen, hall, {say: lounge, value: living room}]
  who: [anna, peter]
  minutes: {type: number, min: 1, max: 120}
  message: {type: text, ngram: messages.task}
"""
CASA = """
language: es
intents:
  luz: ["{estado} la luz (de la | del) {sala}"]
  aviso: ["pon un temporizador de {minutos} minutos"]
slots:
  estado: [{say: enciende, value: "on"}, {say: apaga, value: "off"}]
  sala: [cocina, salón]
  minutos: {type: number, min: 1, max: 120}
"""


def labelled(text, intent, **slots):
    return Utterance(id=text, text=text, intent=intent, slots=slots)


def meaning(result):
    return (result.intent, result.slots) if result.accepted else None


def run(*arguments):
    return CliRunner().invoke(program, list(map(str, arguments)))


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tagger")
    real = [
        {"text": "Wake me in ten minutes.", "intent": "timer", "slots": {"minutes": 10}},
        {"text": "i want the garage light on", "intent": "light", "slots": {"room": "garage", "state": "on"}},
        {"text": "forget the timer", "intent": "cancel"},
    ]
    (folder / "real.jsonl").write_text("\n".join(map(json.dumps, real)))
    (folder / "home.yaml").write_text(HOME)
    (folder / "messages.txt").write_text("dinner is ready\ni am late\n")
    assert run("learn", "ngram", folder / "messages.txt", "-o", folder / "messages.task").exit_code == 0
    done = run("learn", "tagger", folder / "real.jsonl", "--task", folder / "home.yaml", "-o", folder / "home.task")
    assert done.exit_code == 0, done.output
    return Task.load(folder / "home.task")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("wake me in 47 minutes", ("timer", {"minutes": 47})),
        ("i want the lounge light off", ("light", {"room": "living room", "state": "off"})),
        ("could you turn on the garage light please", ("light", {"state": "on", "room": "garage"})),
        ("forget the timer", ("cancel", {})),
        ("pay peter $12.50", ("pay", {"who": "peter", "money": {"amount": 12.5, "currency": "USD"}})),
        ("tell anna that i will not come", ("send", {"who": "anna", "message": "i will not come"})),
    ],
)
def test_the_wording_of_one_source_takes_the_values_of_the_other(home, text, expected):
    assert meaning(home.parse(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "wake me in 470 minutes",
        "turn on the attic light",
        "set a timer for the minutes",
        "cancel the timer tomorrow",
        "do not cancel the timer",
        "did you turn off the hall light",
        "turn on the kitchen light and turn off the hall light",
    ],
)
def test_a_near_miss_is_refused(home, text):
    assert not home.parse(text).accepted


def test_its_lists_can_be_swapped(home):
    task = home.with_slots({"who": ["zoe"]})
    assert task.parse("pay zoe five euros").slots["who"] == "zoe"


def test_unseen_numbers_and_free_text_are_heard_in_synthetic_speech(home, say):
    recognizer = Recognizer(home)
    assert meaning(recognizer.decode(say("wake me in forty five minutes"))) == ("timer", {"minutes": 45})
    message = {"who": "peter", "message": "dinner is ready"}
    assert meaning(recognizer.decode(say("tell peter that dinner is ready"))) == ("send", message)


def test_spanish_with_one_wrong_label():
    real = [labelled("¡Avísame dentro de diez minutos!", "aviso", minutos=10)]
    real.append(Utterance(id="a", text="espera diez", intent="aviso", tags=("O", "B-minutos"), slots={"minutos": 12}))
    with pytest.warns(AtrosWarning, match="will read 'diez' as 10, and not 12"):
        task = learn_task(real, language="es", written=Task.from_yaml(CASA))
    assert meaning(task.parse("avísame dentro de cuarenta y cinco minutos")) == ("aviso", {"minutos": 45})
    assert meaning(task.parse("oye apaga la luz del salón")) == ("luz", {"estado": "off", "sala": "salón"})
    assert not task.parse("no enciende la luz del salón").accepted


def test_samples_teach_values_without_the_task(tmp_path):
    (tmp_path / "casa.yaml").write_text(CASA, encoding="utf-8")
    samples = tmp_path / "samples.jsonl"
    samples.write_text(run("sample", tmp_path / "casa.yaml", "-n", 30, "--seed", 1, "--json").stdout, encoding="utf-8")
    task = learn_task(read_utterances(samples), language="es")
    assert meaning(task.parse("apaga la luz de la cocina")) == ("luz", {"estado": "off", "sala": "cocina"})
    assert meaning(task.parse("pon un temporizador de 300 minutos")) == ("aviso", {"minutos": 300})


def tagged(number, slot):
    return Utterance(id=slot, text=f"{slot} {number} now", tags=("O", f"B-{slot}", "O"))


def test_tagged_figures_become_a_number():
    task = Task(learn_tagger([tagged(number, "wait") for number in (5, 10, 30)] * 3))
    assert task.parse("wait forty five now").slots == {"wait": 45}


def test_figures_stay_words_where_other_slots_have_them():
    sentences = [tagged(number, "wait") for number in (5, 10, 30)] + [tagged(year, "play") for year in (1984, 1999)]
    assert Task(learn_tagger(sentences * 3)).parse("wait 10 now").slots == {"wait": "10"}


def test_a_value_that_is_not_said_is_an_error(tmp_path):
    path = tmp_path / "bad.jsonl"
    path.write_text('\n{"text": "call anna", "intent": "call", "slots": {"who": "bob"}}')
    with pytest.raises(AtrosError, match=r"bad.jsonl\D+2.*no words of 'text' say 'bob'"):
        learn_tagger(read_utterances(path))


def test_a_plain_line_that_the_task_cannot_label_is_an_error(tmp_path):
    path = tmp_path / "lines.txt"
    path.write_text("apaga la luz de la cocina\nqué hora es\n", encoding="utf-8")
    with pytest.raises(AtrosError, match=r"lines.txt\D+2.*cannot label this"):
        learn_tagger(read_utterances(path), language="es", task=Task.from_yaml(CASA))


def test_a_learnt_task_cannot_stand_for_a_written_one(home):
    with pytest.raises(AtrosError, match="not a written task"):
        learn_tagger([], task=home)
