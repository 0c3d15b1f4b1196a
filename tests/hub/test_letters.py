from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import atros
from atros.cli import program
from atros.decoding.bundle import write_bundle
from atros.decoding.engine import engine_of
from atros.hub.alphabet import Alphabet
from atros.hub.new_words import with_new_words
from tests.hub.fakes import RECORDING, VOCABULARY, ctc_model, spelling, sure_of


def decode(templates, outputs, language="en", more=""):
    task = atros.Task.from_yaml(f"language: {language}\nintents: {{say: {templates}}}\n{more}")
    return atros.Recognizer(task, ctc_model(outputs)).decode(RECORDING)


@pytest.mark.parametrize(("outputs", "word"), [("__d_i_n_n_e_r_|__", "dinner"), ("__d_i_nnnn_e_r_|__", "diner")])
def test_only_a_blank_makes_a_letter_double(outputs, word):
    result = decode("[diner, dinner]", outputs)
    assert (result.text, result.accepted) == (word, True)


@pytest.mark.parametrize("text", ["a nice man", "an ice man"])
def test_the_delimiter_parts_words(text):
    assert decode("[a nice man, an ice man]", spelling(text)).text == text


def test_words_that_the_network_ran_together_are_found():
    result = decode("[turn it off]", spelling("turnit off"))
    assert (result.text, result.accepted) == ("turn it off", True)


def test_a_faint_letter_counts_in_the_search_but_not_in_the_greedy_output():
    outputs = np.logaddexp(sure_of("__s_e_t_|__") + np.log(0.2), sure_of("__s_e___|__") + np.log(0.8)).astype("f")
    model = replace(ctc_model(""), log_probabilities=lambda _samples: outputs)
    task = atros.Task.from_yaml("intents: {say: [se, set]}")
    assert atros.Recognizer(task, model).decode(RECORDING).text == "set"
    for scale in 1, model.acoustic_scale:
        assert [word.word for word in model.alphabet.greedy_words(scale * model.scores(None))] == ["se"]


def test_figures_and_accents_are_spelt_in_the_language_of_the_task():
    result = decode("['habitación {1..30:room} mañana']", spelling("habitacion veintidos mañana"), "es")
    assert result.slots == {"room": 22}


@pytest.mark.parametrize(
    ("word", "language", "expected"),
    [
        ("straße", "de", "sSILs"),
        ("25", "en", "twentySILfive"),
        ("u", "en", "you"),
        ("z", "en", "zed"),
        ("TV", "en", "tSILv"),
    ],
)
def test_spellings(word, language, expected):
    ways = Alphabet(VOCABULARY, 0, 2).spellings(word, language)
    assert any(expected in "".join(way.phones) for way in ways)


def test_a_word_in_another_script_is_refused_with_the_letters():
    with pytest.raises(atros.AtrosError, match=r"no pronunciation for свет; write it in the model's letters \('abc"):
        decode("[свет]", "___", "ru")


def test_pronunciations_in_other_phones_give_way_to_spelling():
    assert decode("[plan a]", spelling("plan a"), more="pronunciations: {a: EY}").accepted


@pytest.mark.parametrize("heard", ["turn the fan on", "do not turn the light on", "turn the light", "good morning"])
def test_other_sentences_are_refused(heard):
    assert decode("[turn the light on]", spelling("turn the light on")).accepted
    assert not decode("[turn the light on]", spelling(heard)).accepted


def test_word_pieces_are_no_alphabet():
    with pytest.raises(atros.AtrosError, match="not single letters"):
        Alphabet({f"piece{output}": output for output in range(30)} | {"a": 30}, 0, None)


def test_greedy_text():
    assert ctc_model("_aa_l_ll||_in|").transcribe(None) == "all in"


def test_dictation_takes_unknown_words_from_the_network_unless_it_has_mended_them():
    def words(text):
        return tuple(atros.Word(word=word) for word in text.split())

    result = atros.Result(text="", accepted=True, words=words("to main hall at the theatre two"))
    mixed = with_new_words(result, words("to mainhall at the theatr two"), {"to", "at", "the", "two"})
    assert mixed.text == "to mainhall at the theatre two"


def test_alignment_gives_letters_and_leaves_pauses_out():
    result = atros.align(RECORDING, "all in", ctc_model("_____al_l|__________in|_____"))
    assert [(word.word, word.start, word.end) for word in result.words] == [("all", 0.1, 0.2), ("in", 0.4, 0.46)]
    assert [phone.phone for phone in result.words[0].phones] == ["a", "l", "l"]


def test_long_recordings_and_speakers_are_decoded_without_adaptation():
    recognizer = atros.Recognizer("tasks/home", ctc_model(spelling("set a timer for ten minutes")))
    results = *recognizer.decode_long(RECORDING), *recognizer.decode_speaker([RECORDING])
    assert [result.slots for result in results] == [{"minutes": 10}] * 2


def test_what_needs_the_c_run_time_says_so(tmp_path):
    recognizer = atros.Recognizer(atros.Task.from_keywords("hello"), ctc_model("___"))
    for action, cause in [
        (lambda: recognizer.model.save(tmp_path / "x.model"), "cannot be saved"),
        (lambda: write_bundle(engine_of(recognizer), tmp_path / "x.bundle"), "cannot go into a bundle"),
        (lambda: recognizer.adapt([RECORDING]), "cannot adapt"),
        (lambda: recognizer.stream(wake=recognizer), "cannot listen for a wake phrase"),
    ]:
        with pytest.raises(atros.AtrosError, match=f"fake: .*{cause}"):
            action()
    assert not list(tmp_path.iterdir())


def test_a_task_without_a_model_is_told_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mi casa.yaml").write_text("language: es\nintents: {light: enciende la luz}")
    output = CliRunner().invoke(program, ["decode", "mi casa.yaml", "--model=en", RECORDING, "--json"]).output
    assert output.endswith(f"atros decode --model hub:openai/whisper-small 'mi casa.yaml' {RECORDING} --json\n")
