import pytest

from atros import AtrosError, Recognizer, Task

GRAMMAR = "# Dialling\nS : NS_B DIAL DIGITS NS_E\nDIGITS: DIGITS DIGIT  # on the left\nDIGITS: DIGIT\n"
VOCA = """\
% NS_B
<s>\tsil
% NS_E
</s>\tsilE
%DIAL
RINGUP  r ih ng ax p
% DIGIT
ONE  w ah n
TWO  t uw
TWO  t ax
% UNUSED
LOCH  l aa x
"""


@pytest.fixture
def write(tmp_path):
    def write(grammar=GRAMMAR, voca=VOCA):
        (tmp_path / "dial.grammar").write_text(grammar)
        if voca:
            (tmp_path / "dial.voca").write_text(voca)
        return tmp_path / "dial.grammar"

    return write


@pytest.mark.parametrize("suffix", [".grammar", ".voca"])
def test_either_file_names_the_grammar(write, suffix):
    task = Task.load(write().with_suffix(suffix))
    assert task.parse("ringup two one two").accepted
    assert not task.parse("ringup").accepted
    assert [way.phones for way in task.pronunciations["two"]] == [("t", "uw"), ("t", "ax")]


def test_the_phones_must_fit_the_model(write):
    assert Recognizer(write()).task.parse("ringup one").accepted
    with pytest.raises(AtrosError, match="in 'one', the model has no phone 'a'"):
        Recognizer(write(voca=VOCA.replace("w ah n", "w a n")))


@pytest.mark.parametrize(
    ("grammar", "voca", "cause"),
    [
        (GRAMMAR, "", "put dial.voca beside this one"),
        (GRAMMAR.replace("DIAL", "DAIL"), VOCA, "dial.grammar:2: there is no rule or word category DAIL"),
        (GRAMMAR + "DIGITS DIGIT", VOCA, "dial.grammar:5: this is not a rule"),
        (GRAMMAR + "DIAL: DIGIT", VOCA, "dial.grammar:5: DIAL is both"),
        (GRAMMAR.replace("S : ", "TOP : "), VOCA, "there is no start rule"),
        (GRAMMAR, VOCA + "NINE", "dial.voca:13: 'NINE' has no phones"),
        (GRAMMAR, "NINE n ay n\n" + VOCA, "dial.voca:1: this word is in no category"),
    ],
)
def test_a_mistake_names_its_cause(write, grammar, voca, cause):
    with pytest.raises(AtrosError, match=cause):
        Task.load(write(grammar, voca))
