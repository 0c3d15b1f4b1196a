import math

import pytest

import atros
from atros.formats.corpora.corpus import Utterance
from atros.formats.htk.dictionary import read_entries, write_entries
from atros.formats.htk.mlf import read_mlf, write_mlf
from atros.formats.htk.slf import read_slf, write_slf
from atros.language.builder import Builder
from atros.language.transducer import END_LABEL

NETWORK = """SUBLAT=drink
N=2 L=2
I=0
I=1
J=0 S=0 E=1 W=tea
J=1 S=0 E=1 W=caf\\303\\251
.
base=10  # of the logarithms
NODES=4 LINKS=4
I=0 W=!ENTER
I=1 WORD="hot"
I=2 L=drink
I=3 W=SENT-END
J=0 S=0 E=1 l=-1 a=-900
J=1 S=0 E=2
J=2 START=1 END=2
J=3 S=2 E=3
"""


@pytest.fixture
def file(tmp_path):
    def write(text, name="file"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def sentences(transducer):
    found, waiting = {}, [(transducer.start, "", 0.0)]
    for state, said, score in waiting:
        for label, target, weight, _ in transducer.arcs(state):
            if label == END_LABEL:
                found[said.strip()] = score + weight
            else:
                waiting.append((target, f"{said} {transducer.words[label]}" if label else said, score + weight))
    return found


def test_a_network_has_words_on_nodes_and_links_and_survives_writing(file, tmp_path):
    expected = pytest.approx({"tea": 0, "café": 0, "hot tea": -math.log(10), "hot café": -math.log(10)}, abs=1e-5)
    transducer = atros.Task.load(file(NETWORK)).transducer
    assert sentences(transducer) == expected
    write_slf(transducer, tmp_path / "out")
    assert sentences(read_slf(tmp_path / "out")) == expected


@pytest.mark.parametrize("name", ["sphinx4/correct.slf", "theanolm/lattice.slf"])
def test_lattices_of_other_tools_are_tasks(shared, name):
    task = atros.Task.load(shared / "formats/htk_slf" / name)
    assert not any(word.startswith("!") for word in task.transducer.words)
    assert task.sample(1, seed=0)[0].text


def test_a_recursive_grammar_is_refused(tmp_path):
    builder = Builder()
    start, end = builder.state(), builder.state()
    builder.define("itself", start)
    builder.arc(start, "itself", end)
    builder.end(end)
    with pytest.raises(atros.AtrosError, match="recursive"):
        write_slf(builder.build(start), tmp_path / "out")


def test_a_dictionary_survives_writing(file, tmp_path):
    entries = read_entries(file("'EM m\n\\'TIS [it's] 0.25 t i z sp\n\"NEW YORK\" [] n j\nNI\\303\\221O n o\n"))
    assert [(word, output) for word, _, output in entries] == [
        ("'EM", None),
        ("'TIS", "it's"),
        ("NEW YORK", ""),
        ("NIÑO", None),
    ]
    assert entries[1].pronunciation == (("t", "i", "z", "sp"), math.log(0.25))
    write_entries(entries, tmp_path / "out")
    assert read_entries(tmp_path / "out") == entries


def test_labels_are_the_top_level_of_the_first_alternative(file):
    text = '#!MLF!#\n"*/a.rec"\n0 10 n -5.5 NO -1\n10 20 o -3\n20 30 ai -2 I\n///\nYES\n.\n"b/c.lab"\n.\n'
    assert read_mlf(file(text)) == [Utterance(id="a", text="NO I"), Utterance(id="b/c", text="")]


def test_awkward_words_survive_a_label_file(tmp_path):
    utterances = [Utterance(id="s1/a.b", text='12 . \'em /// "so" a\\b año'), Utterance(id="empty", text="")]
    write_mlf(utterances, tmp_path / "out")
    assert read_mlf(tmp_path / "out") == utterances


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_slf, NETWORK.replace("J=3 S=2 E=3", "J=3 S=2 E=9"), ":17: S= and E="),
        (read_slf, NETWORK.replace("J=3 S=2 E=3", ""), "4 nodes and 3 links"),
        (read_slf, NETWORK.replace("J=3 S=2 E=3", "J=3 S=1 E=3"), "exactly one node"),
        (read_slf, NETWORK.replace("L=drink", "L=food"), ":12: this sub-network"),
        (read_slf, NETWORK.replace("l=-1", "l=low"), ":14: expected a number"),
        (read_entries, "A a\nB [b] 0.5", ":2: 'B' has no phones"),
        (read_entries, "A 1.5 a", ":1: 1.5 is not a probability"),
        (read_mlf, "A\n.", "not a master label file"),
        (read_mlf, '#!MLF!#\n"*/a.lab"\nA', ":2: the labels of a do not end"),
        (read_mlf, '#!MLF!#\n"*/a.lab"\nA\n"*/b.lab"\n.', ":2: a runs into"),
        (read_mlf, '#!MLF!#\n"*" -> "labels"', ":2: labels in other files"),
    ],
)
def test_what_is_wrong_is_named(file, read, text, message):
    with pytest.raises(atros.AtrosError, match=message):
        read(file(text))
