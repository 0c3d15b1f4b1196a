"""Every later release must open these files and make the same of them. Add samples; never change one."""

import hashlib
import json

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from safetensors import safe_open

import atros
from atros.acoustic import calibration
from atros.base import storage
from atros.base.errors import AtrosError
from atros.base.native import checked, decoded, lib, owned
from atros.features.frontend import FrontEnd
from atros.lexicon.letters import LetterToSound
from atros.profile import adapted
from tests.stored.samples import RATE, SAMPLES, sung

GAUSSIAN, NEURAL, TASK = SAMPLES / "gaussian.model", SAMPLES / "neural.model", SAMPLES / "task.atros"
CHECKSUMS = {
    "1/front_end.atros": "a2b669c1ad89264dc22abe0cfad036edf6823ff6c9fe66e4c007ff8153c4f0cc",
    "1/gaussian.bundle": "2751ca3bb2fb0b0d17794d0d43998230bbbd21fba98d23c95bf7e9ac761fd76b",
    "1/gaussian.model": "283531461d7cc97beea67cdc08a3b479ed2f3bfa2d56c78940fa3fa3aebd58a2",
    "1/letters.g2p": "aab909e8e104f7c20c17edb552067dba5d695e0b2e40c7a5aa2c340932619701",
    "1/neural.bundle": "001efd34fc47d94a1cc037300eb2dc6604dee5fe2c0629c3989633817a86f3fe",
    "1/neural.model": "07dea4a5ffb59e7d95bc514a287dcbdefa474a2517f2beb6c98c7b810302120b",
    "1/ngram.atros": "0050c8173e557af2da6295c1aedecc5beea4b72598ad4a726c39d68510397e5f",
    "1/speaker.voice": "1977123c3828853691c5892975e41f8c696f5c7edf919b5bd128d973c4a97396",
    "1/task.atros": "4bbc3a32a0abef12225c0d39a6770ad1b301a2d7ee572bba83b40d8e30bc6317",
    "1/task.yaml": "12c796e9330a39de8bc3aaffa860684388f344cf9e0ddb4e93b73a6fe6e1e7ec",
    "1/voice.profile": "5583bec4c9d4b220888c4e5163465cbc761d56e2c4c80a55b5fbbd69ca217d78",
    "2/neural.model": "02222d37dc01d8adcb1275d2194f87a440b62788e81b5a049222b1d0b16ffe8f",
    "2/task.atros": "7617f7664aec43a866ca22fca9c18d33e82a8edd1cb0446d55b520db3ec05ffc",
    "2/task.yaml": "e1ee27edbf8adf32d40a28b602109a6143be287a296ba7005f1345f6d21c521e",
}
# The keys, types and notations of version 1 that task.yaml does not use.
REST_OF_YAML = """
version: 1
intents:
  ask:
    - say: ["(/3/ get | fetch) {drink:first} [with {milk}]", "(now; quickly) {1..10:level} cup[s]"]
      weight: 0.5
  fill:
    - "number {count} ordinal {place} digits {pin} letters {code}"
    - "wait {wait} until {hour} on {day} {agreed}"
    - "play {song}"
slots:
  drink: [{say: tea, weight: 5, translation: té}]
  milk: {file: milk.txt}
  count: {type: number, min: 0, max: 10, step: 0.5, decimals: 1}
  place: {type: ordinal, min: 1, max: 9}
  pin: {type: digits, length: 2}
  code: {type: letters, min_length: 1, max_length: 3}
  wait: {type: duration}
  hour: {type: time}
  day: {type: date}
  agreed: {type: yes_no}
  song: {type: wildcard}
"""


def load_front_end(path):
    return storage.load(FrontEnd, path, "front end", 1)


for_each_binary_sample = pytest.mark.parametrize(
    ("name", "kind", "load"),
    [
        ("gaussian.model", "model", atros.Model.load),
        ("neural.model", "model", atros.Model.load),
        ("task.atros", "task", atros.Task.load),
        ("ngram.atros", "task", atros.Task.load),
        ("voice.profile", "profile", atros.Profile.load),
        ("speaker.voice", "voice", atros.Voice.load),
        ("letters.g2p", "letter-to-sound model", LetterToSound.load),
        ("front_end.atros", "front end", load_front_end),
    ],
)


def test_no_sample_is_changed_removed_or_unlisted():
    found = {}
    for path in SAMPLES.parent.glob("[0-9]*/[!.]*"):
        content = path.read_bytes()
        if path.suffix == ".yaml":
            content = content.replace(b"\r\n", b"\n")  # Git may have changed them in a checkout on Windows
        found[f"{path.parent.name}/{path.name}"] = hashlib.sha256(content).hexdigest()
    assert found == CHECKSUMS


def assert_holds(loaded, stored, file, place):
    """Follows the manual's account of the container, so that it shares no mistake with `storage`."""
    match stored:
        case {"array": name}:
            assert_array_equal(loaded, file.get_tensor(name), err_msg=place, strict=True)
        case {"strings": name}:
            assert list(loaded) == file.get_tensor(name).tobytes().decode().split("\0"), place
        case dict() if not isinstance(loaded, dict):
            for field, part in stored.items():
                assert_holds(getattr(loaded, field), part, file, f"{place}.{field}")
        case list():
            for index, (item, part) in enumerate(zip(loaded, stored, strict=True)):
                assert_holds(item, part, file, f"{place}.{index}")
        case _:
            assert loaded == stored, place


@for_each_binary_sample
def test_every_stored_field_is_loaded_as_it_was_written(name, kind, load):
    with safe_open(SAMPLES / name, "numpy") as file:
        header = json.loads(file.metadata()["atros"])
        assert (header["kind"], header["version"]) == (kind, 1)
        assert_holds(load(SAMPLES / name), header["fields"], file, name)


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


def test_a_model_of_format_1_gets_the_confidence_of_its_kind():
    assert atros.Model.load(GAUSSIAN).meaning_calibration == calibration.MEANINGS_WITH_GAUSSIANS
    assert atros.Model.load(NEURAL).meaning_calibration == calibration.MEANINGS_WITH_A_NETWORK


def test_a_model_of_format_2_has_its_own_confidence():
    model = atros.Model.load(SAMPLES.parent / "2/neural.model")
    expected = calibration.MeaningCalibration(0.1, local=(4, -0.25, -0.125, 0.5), overall=(3, 0.25, 0.5, -0.125))
    assert model.meaning_calibration == expected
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


@pytest.mark.parametrize("name", ["task.atros", "task.yaml"])
def test_tasks_of_format_2(name):
    task = atros.Task.load(SAMPLES.parent / "2" / name)
    assert task.settings == {"max_commands": 2, "tolerance": 0.5, "politeness": False, "corrections": True}
    payment = task.parse("pay twelve dollars fifty in two weeks at eight")
    assert payment.slots == {"money": {"amount": 12.5, "currency": "USD"}, "date": "in 2 weeks", "time": "08:00"}
    assert [entity.ambiguous for entity in payment.entities] == [False, False, True]
    both = task.parse("card 1230 and postcode M1 1AE")
    assert [command.slots for command in both.commands] == [{"card": "1230"}, {"postcode": "M1 1AE"}]
    assert not task.parse("card 1231").accepted
    assert task.parse("note some oat milk").slots == {"note": "some oat milk"}
    assert [ngram.transducer.word_labels.keys() for ngram in task.ngrams] == [{"do", "re", "mi"}]


def test_the_rest_of_the_yaml_format(tmp_path):
    (tmp_path / "task.yaml").write_text(REST_OF_YAML, "utf-8")
    (tmp_path / "milk.txt").write_text("# name, value, weight\noat milk\toat\t2\n")
    task = atros.Task.load(tmp_path / "task.yaml")
    meanings = {
        "fetch tea with oat milk": {"first": "tea", "milk": "oat"},
        "quickly now two cups": {"level": 2},
        "number two point five ordinal third digits oh five letters a b": {
            "count": 2.5,
            "place": 3,
            "pin": "05",
            "code": "AB",
        },
        "wait an hour until noon on march third sure": {
            "wait": 3600,
            "hour": "12:00",
            "day": "--03-03",
            "agreed": True,
        },
        "play blue moon": {"song": "blue moon"},
    }
    assert {text: task.parse(text).slots for text in meanings} == meanings


def test_a_yaml_task_of_keywords():
    task = atros.Task.from_yaml("version: 1\nkeywords: [do re mi]")
    assert task.spotting
    assert task.parse("do re mi").intent == "do re mi"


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


def test_the_voice():
    """It is the synthetic speaker of the timer. It stops working if the speaker model or its features change."""
    voice = atros.Voice.load(SAMPLES / "speaker.voice")
    own, other = (voice.verify(f"tasks/home/synthetic-{name}.flac") for name in ("timer", "thermostat"))
    assert (own.accepted, other.accepted) == (True, False)
    assert (own.score, other.score) == pytest.approx((0.90, 0.30), abs=0.01)


@pytest.mark.parametrize("name", ["gaussian.bundle", "neural.bundle"])
def test_bundles(name):
    """tests/library/checks.c streams with them, and wakes the second."""
    bundle = owned(checked(lib.atros_open, bytes(SAMPLES / name)), lib.atros_close)
    song = sung("do re mi")
    native = checked(lib.atros_decode, bundle, song.tobytes(), len(song), lib.ATROS_INT16, RATE)
    result = json.loads(decoded(native.json))
    lib.atros_result_free(native)
    assert (result["text"], result["accepted"]) == ("do re mi", True)
    assert (result["intent"], result["slots"], result["translation"]) == ("scale", {"note": 2}, "ut 2")


def test_letter_to_sound():
    letters = LetterToSound.load(SAMPLES / "letters.g2p")
    assert (letters.phones, letters.say("dormir"), letters.say("fa")) == (set("DOREMI"), tuple("DORMIR"), ())


def test_the_front_end_of_an_htk_folder():
    front_end = load_front_end(SAMPLES / "front_end.atros")
    assert (front_end.htk.lpc_order, front_end.htk.normalise_energy, front_end.dimension) == (6, True, 18)
    assert_allclose(front_end.features(sung("do").astype("f"))[30, :4], [0.462, -0.398, -1.063, -0.966], atol=0.01)


@for_each_binary_sample
def test_a_newer_version_is_refused_by_name(name, kind, load, tmp_path):
    (tmp_path / name).write_bytes((SAMPLES / name).read_bytes().replace(b'version\\": 1', b'version\\": 9'))
    with pytest.raises(AtrosError, match=rf"{name}: this {kind} has format 9 and this atros reads up to \d; upgrade"):
        load(tmp_path / name)


def test_a_yaml_task_may_state_its_version():
    text = (SAMPLES / "task.yaml").read_text()
    assert atros.Task.from_yaml(f"version: 1\n{text}").parse("mi dor").accepted
    with pytest.raises(AtrosError, match="line 2: this task has format 9 and this atros reads up to"):
        atros.Task.from_yaml(f"novelty: yes\nversion: 9\n{text}")


def test_a_profile_of_the_first_english_model_opens_with_the_default_one_alone():
    profile = atros.Profile(0x79CA5344, warp=1.04)
    assert atros.Recognizer("tasks/home", profile=profile).model.front_end.warp == 1.04
    with pytest.raises(atros.AtrosError, match="made with another model"):
        atros.Recognizer(TASK, model=SAMPLES / "neural.model", profile=profile)
