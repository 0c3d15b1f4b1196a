import subprocess
import sys
from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

from atros.base.errors import AtrosError, AtrosWarning
from atros.features.frontend import FrontEnd
from atros.formats import sphinx_wheel
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.model import Model
from tests.formats.sphinx.files import gaussians, write_gaussians, write_model


@pytest.fixture
def folder(tmp_path):
    (write_model(tmp_path / "sphinx") / "words.dic").write_text("ab A B\ncab C A B\n")
    return tmp_path / "sphinx"


def spoken(model):
    return {word: "".join(variant.phones) for word, variant in model.lexicon.entries()}


def test_a_saved_model_loads_the_same(folder, tmp_path):
    model = replace(Model.load(folder), language="xx")
    model.save(tmp_path / "saved")
    loaded = Model.load(tmp_path / "saved")
    assert (loaded.language, spoken(loaded), loaded.fillers.words) == ("xx", {"ab": "AB", "cab": "CAB"}, ("[hum]",))
    assert repr(loaded.front_end) == repr(model.front_end)
    for part in "hmms", "mixtures", "look_ahead":
        for name, value in vars(getattr(model, part)).items():
            assert_array_equal(getattr(getattr(loaded, part), name), value)


def test_a_lexicon_adds_and_replaces_words(folder, tmp_path):
    (tmp_path / "more.txt").write_text("AB b a1\nbaa b a a\n")
    assert spoken(Model.load(folder, tmp_path / "more.txt")) == {"ab": "BA", "baa": "BAA", "cab": "CAB"}
    assert spoken(Model.load(folder)) == {"ab": "AB", "cab": "CAB"}


def test_of_several_dictionaries_none_is_guessed(folder):
    (folder / "other.dict").write_text("c C\n")
    with pytest.warns(AtrosWarning, match="2 dictionaries"):
        assert spoken(Model.load(folder)) == {}


def test_a_retrained_folder_is_read_again(folder):
    Model.load(folder)
    write_gaussians(folder / "means", gaussians(5))
    assert_array_equal(Model.load(folder).mixtures.means, gaussians(5))


def test_a_warm_load_imports_no_reader(folder):
    script = "import sys; from atros.model import Model; Model.load(sys.argv[1]); print(*sys.modules)"
    (folder / "words.dic").write_text("cold C\n")
    cold, warm = (subprocess.check_output([sys.executable, "-c", script, folder], text=True).split() for _ in "12")
    readers = {"atros.formats.sphinx.model", "atros.formats.dictionary", "atros.acoustic.look_ahead", "safetensors"}
    assert readers <= set(cold)
    assert readers.isdisjoint(warm)


@pytest.mark.parametrize(
    ("name", "cause"), [("nothing", "no such model"), ("sphinx/means", "not an atros model"), (".", "no mdef file")]
)
def test_what_is_not_a_model_is_named(folder, name, cause):
    with pytest.raises(AtrosError, match=cause) as caught:
        Model.load(folder.parent / name)
    assert caught.value.path == folder.parent / name


def test_a_missing_lexicon_is_named(folder):
    with pytest.raises(AtrosError, match="absent: no such file"):
        Model.load(folder, folder / "absent")


def test_parts_must_fit(folder):
    model, foreign = Model.load(folder), Lexicon.from_entries([("q", Pronunciation(("Q",)))])
    for change, cause in [
        ({"front_end": FrontEnd()}, "gives 39 features"),
        ({"mixtures": model.look_ahead}, "use 15 senones"),
        ({"look_ahead": model.mixtures}, "look-ahead"),
        ({"lexicon": foreign}, r"lack \(Q\)"),
        ({"fillers": foreign}, r"lack \(Q\)"),
    ]:
        with pytest.raises(AtrosError, match=cause):
            replace(model, **change)


def test_the_default_model_is_ours_wherever_the_program_runs(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "en").mkdir()
    model = Model.load()
    assert model.network and model.network.reach[1] * model.front_end.frame_seconds <= 0.2
    assert (Model.load("en").language, len(model.lexicon["read"])) == ("en", 2)


def test_the_wheels_model_has_a_name():
    pytest.importorskip("pocketsphinx")
    model = Model.load("sphinx-en-us")
    assert (model.language, model.fillers.words) == ("en", ("[noise]", "[speech]"))
    assert [variant.phones for variant in model.lexicon["read"]] == [("R", "EH", "D"), ("R", "IY", "D")]
    assert sphinx_wheel.language_model_path().read_bytes().startswith(b"Trie Language Model")


def test_without_the_wheel_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    with pytest.raises(AtrosError, match=r"atros\[sphinx\]"):
        Model.load("sphinx-en-us")
