"""Every later release must open these files and make the same of them. Add samples; never change one."""

import pytest
from numpy.testing import assert_allclose

import atros
from atros.base import storage
from atros.base.errors import AtrosError
from atros.features.frontend import FrontEnd
from atros.lexicon.letters import LetterToSound
from atros.profile import adapted
from tests.stored.samples import RATE, SAMPLES, sung

GAUSSIAN, NEURAL, TASK = SAMPLES / "gaussian.model", SAMPLES / "neural.model", SAMPLES / "task.atros"


def assert_hears_a_scale(recognizer):
    result = recognizer.decode(sung("do re mi"), sample_rate=RATE)
    assert (result.text, result.intent, result.slots, result.translation) == ("do re mi", "scale", {"note": 2}, "ut 2")
    assert_allclose([(w.start, w.end) for w in result.words], [(0.2, 0.4), (0.5, 0.7), (0.8, 1)], atol=0.03)


@pytest.mark.parametrize("path", [GAUSSIAN, NEURAL], ids=lambda path: path.name)
def test_models(path):
    model = atros.Model.load(path)
    assert (model.language, model.hmms.phones) == ("en", ("SIL", *"DOREMI"))
    assert (model.front_end.sample_rate, model.front_end.dimension, model.fillers.words) == (RATE, 10, ("[hum]",))
    assert model.lexicon["mi"] == [(("M", "I"), 0), (("M", "E"), -1)]
    assert_hears_a_scale(atros.Recognizer(TASK, model=model))


def test_the_parts_of_a_gaussian_model():
    model = atros.Model.load(GAUSSIAN)
    assert (model.mixtures.weights.tolist(), model.look_ahead.means.shape) == ([[[0.75, 0.25]] * 2] * 7, (14, 1, 10))
    assert_allclose(model.adapted.means - model.mixtures.means, 0.25, atol=1e-4)
    assert model.letters.say("mired") == tuple("MIRED")


def test_the_parts_of_a_neural_model():
    model = atros.Model.load(NEURAL)
    assert [layer.weights.shape for layer in model.network.layers] == [(10, 3, 10), (20, 1, 10), (7, 2, 20)]
    assert (model.network.reach, model.frame_seconds, model.acoustic_scale) == ((2, 3), 0.02, 2)


@pytest.mark.parametrize("name", ["task.atros", "task.yaml"])
def test_tasks(name):
    task = atros.Task.load(SAMPLES / name)
    assert (task.language, task.ignore, task.settings) == ("en", ("mi mi",), {"sensitivity": 1})
    assert task.pronunciations["dor"] == [(tuple("DOR"), 0)]
    result = task.parse("mi dor")
    assert (result.intent, result.slots, result.translation) == ("hold", {"length": "long", "loud": True}, "largo")
    assert not task.parse("dor mi").accepted
    assert_hears_a_scale(atros.Recognizer(task, model=GAUSSIAN))


def test_a_task_that_backs_off():
    task = atros.Task.load(SAMPLES / "ngram.atros")
    weights = {task.transducer.words[arc.label]: arc.weight for arc in task.transducer.arcs(task.transducer.start)}
    assert weights == pytest.approx({"do": -0.4605, "re": -2.0723, "mi": -2.0723, "</s>": -2.0723}, abs=1e-4)
    assert atros.Recognizer(task, model=GAUSSIAN).decode(sung("mi re do"), sample_rate=RATE).text == "mi re do"


def test_the_profile():
    profile, model = atros.Profile.load(SAMPLES / "voice.profile"), atros.Model.load(GAUSSIAN)
    assert (profile.methods, profile.warp) == (("vtln", "fmllr", "mllr", "map"), 1.02)
    moves = adapted(model, profile).mixtures.means - model.mixtures.means
    assert_allclose(moves[:2, :, 0], [[-0.125, -0.25], [0.75, 0.875]], atol=1e-4)
    assert_hears_a_scale(atros.Recognizer(TASK, model=model, profile=profile))


def test_letter_to_sound():
    letters = LetterToSound.load(SAMPLES / "letters.g2p")
    assert (letters.phones, letters.say("dormir"), letters.say("fa")) == (set("DOREMI"), tuple("DORMIR"), ())


def test_the_front_end_of_an_htk_folder():
    front_end = storage.load(FrontEnd, SAMPLES / "front_end.atros", "front end", 1)
    assert (front_end.htk.lpc_order, front_end.htk.normalise_energy, front_end.dimension) == (6, True, 18)
    assert_allclose(front_end.features(sung("do").astype("f"))[30, :4], [0.462, -0.398, -1.063, -0.966], atol=0.01)


@pytest.mark.parametrize(
    ("name", "kind", "load"),
    [
        ("gaussian.model", "model", atros.Model.load),
        ("task.atros", "task", atros.Task.load),
        ("voice.profile", "profile", atros.Profile.load),
        ("letters.g2p", "letter-to-sound model", LetterToSound.load),
    ],
)
def test_a_newer_version_is_refused_by_name(name, kind, load, tmp_path):
    (tmp_path / name).write_bytes((SAMPLES / name).read_bytes().replace(b'version\\": 1', b'version\\": 9'))
    with pytest.raises(AtrosError, match=rf"{name}: this {kind} has format 9 and this atros reads up to \d; upgrade"):
        load(tmp_path / name)


def test_a_yaml_task_may_state_its_version():
    text = (SAMPLES / "task.yaml").read_text()
    assert atros.Task.from_yaml(f"version: 1\n{text}").parse("mi dor").accepted
    with pytest.raises(AtrosError, match="line 2: this task has format 9 and this atros reads up to"):
        atros.Task.from_yaml(f"novelty: yes\nversion: 9\n{text}")
