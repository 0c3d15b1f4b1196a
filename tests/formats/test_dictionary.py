import math

import pytest

from atros import Recognizer, Task
from atros.base.errors import AtrosError, AtrosWarning
from atros.formats.dictionary import read_dictionary

PHONES = ("AH", "EY", "T", "SIL", "+SPN+")


@pytest.fixture
def read(tmp_path):
    def read(text, phones=None, encoding="utf-8"):
        (tmp_path / "words.dict").write_bytes(text.encode(encoding))
        entries = read_dictionary(tmp_path / "words.dict", phones).entries()
        return [(word, " ".join(phones), round(math.exp(weight), 3)) for word, (phones, weight) in entries]

    return read


def test_variants_and_comments(read):
    text = ";;; head\n## more\n# note\nA  AH # weak\n\nA(2)\tEY\n#HASH T\n;SEMI T\nC# T\n(2) T\n"
    spoken = [f"{word} {phones}" for word, phones, _ in read(text)]
    assert spoken == ["#hash T", "(2) T", ";semi T", "a AH", "a EY", "c# T"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(read, encoding):
    assert read("Été EY T EY\r\n", encoding=encoding) == [("été", "EY T EY", 1)]


@pytest.mark.parametrize("text", ["a 1.0 AH\na 0.25 EY", "a 1 AH\na 0,25 EY", "a AH\na 2.5e-1 0.3 1.1 0.9 EY"])
def test_probabilities(read, text):
    assert read(text) == [("a", "AH", 1), ("a", "EY", 0.25)]


def test_quoted_cells_are_unquoted_but_a_quote_can_begin_a_word(read):
    assert read('"a"\t"AH T"\n"QUOTE T') == [('"quote', "T", 1), ("a", "AH T", 1)]


def test_an_empty_dictionary_is_refused(read):
    with pytest.raises(AtrosError, match="is empty"):
        read(";;; nothing\n")


def test_a_digit_can_be_a_phone(read):
    assert read("eux 2\ndeux d 2") == [("deux", "d 2", 1), ("eux", "2", 1)]
    assert read("eux 2", ["d", "2"]) == [("eux", "2", 1)]


def test_phones_are_mapped_to_the_model(read):
    assert read("x ah0 EY1_B t_E sil spn\nx AH1 EY T SIL +SPN+", PHONES) == [("x", "AH EY T SIL +SPN+", 1)]


def test_distinctions_that_the_model_makes_are_kept(read):
    assert read("x e E ah1", ["E", "e", "AH", "AH1"]) == [("x", "e E AH1", 1)]
    with pytest.raises(AtrosError, match="no phone 'ts'"):
        read("x ts", ["tS", "Ts"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [("b", "'b' has no phones"), ("b 1.5 T", "1.5 is")],
)
def test_errors_name_the_line(read, line, cause):
    with pytest.raises(AtrosError, match=f"words.dict:3: {cause}"):
        read(f"a AH\n\n{line}\n", PHONES)


def test_an_entry_with_an_unknown_phone_is_skipped(read):
    with pytest.warns(AtrosWarning, match=r"words.dict:2: the model has no phone 'X'.*this entry is skipped"):
        assert read("a AH\nach AH X", PHONES) == [("a", "AH", 1)]


def test_a_dictionary_for_another_model_is_refused(read):
    with pytest.raises(AtrosError, match=r"words\.dict:2: the model has no phone 'X'; use one of AH EY T"):
        read("a AH\nach AH X\nich I X", PHONES)


def test_a_reduced_vowel_is_kept_only_if_the_model_has_it(read):
    assert read("a ax", PHONES) == [("a", "AH", 1)]
    assert read("a ax", ["AH", "AX"]) == [("a", "AX", 1)]


def test_kaldi_lexicons_agree(shared):
    folder = shared / "formats/kaldi_lexicon/digits"
    plain = read_dictionary(folder / "lexicon.txt")
    assert plain["eight"] == [(("ey", "t"), 0)]
    for name in "lexiconp.txt", "lexiconp_disambig.txt":
        assert list(read_dictionary(folder / name, plain.phone_names).entries()) == list(plain.entries())


def test_only_the_pronunciations_that_a_task_uses_must_fit():
    task = "intents: {light: [lamp]}\npronunciations: {lamp: L AE M P, loch: L AA X}"
    with pytest.warns(AtrosWarning, match="in 'loch', the model has no phone 'X'"):
        Recognizer(Task.from_yaml(task))
    with pytest.raises(AtrosError, match="in 'loch', the model has no phone 'X'"):
        Recognizer(Task.from_yaml(task.replace("[lamp]", "[loch]")))
