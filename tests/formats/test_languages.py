import math

import pytest

from atros import Task
from atros.base.errors import AtrosError
from atros.formats.languages import read_language
from tests.language.walking import sentences

FSG = """# A comment
FSG_BEGIN lamp
NUM_STATES 4
START_STATE 3
FINAL_STATE 0
TRANSITION 3 1 0.25 lamp
T 3 1 0.5 # no word
TRANSITION 1 1 0.005 <sil>
TRANSITION 1 0 1.0 on
TRANSITION 1 0 0 never
FSG_END
"""


@pytest.fixture
def read(tmp_path):
    def read(text, name="language"):
        (tmp_path / name).write_text(text, "utf-8")
        return sentences(read_language(tmp_path / name)[0], 4)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (FSG, {"lamp on": math.log(0.25), "on": math.log(0.5)}),
        ("7 1 a x 0.5\n1 2 <eps> y\n1 2 b <eps> -1\n2 2\n", {"a {#x} {#y}": -2.5, "a {#x} b": -1.5}),
        ("0 1 a\n0 1 b 2\n0 1 c Infinity\n1\n", {"a": 0, "b": -2}),
        ("0 1 a 0.5\n0 1 b 2\n1\n", {"a": -0.5, "b": -2}),
        ("0 1 one 1\n1\n", {"one {#1}": 0}),
        ("0 1 #0 <eps> 1\n1 2 a <eps>\n2 3 </s> <eps> 2\n3\n", {"a": -3}),
    ],
)
def test_networks_are_told_by_content(read, text, expected):
    assert read(text, "misleading.arpa") == pytest.approx(expected)


def test_numeric_labels_are_named_by_the_tables_beside_them(tmp_path):
    files = {"G.fst.txt": "0 1 1 1\n1 2 2 0\n2\n", "words.txt": "<eps> 0\nlamp 1\non 2\n", "G.osyms": "- 0\nlight 1\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    transducer, sources, *_ = read_language(tmp_path / "G.fst.txt")
    assert sentences(transducer, 4) == {"lamp {#light} on": 0}
    assert sources == [tmp_path / name for name in files]
    (tmp_path / "words.txt").write_text("lamp 1\n")
    with pytest.raises(AtrosError, match=r":2: label 2 is not in words\.txt"):
        read_language(tmp_path / "G.fst.txt")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FSG.replace("FSG_END\n", ""), ":10: the file stops before FSG_END"),
        (FSG.replace("T 3 1", "T 3 4"), ":7: there is no state 4"),
        (FSG.replace("0.25", "-1"), ":6: -1 is not a probability"),
        (FSG.replace("0.25", "0,25"), ":6: expected"),
        (FSG.replace("FINAL_STATE 0", "FINAL_STATE 2"), "no sentence is accepted"),
        ("0 1 a a\n", "no sentence is accepted"),
        ("0 1 a a 1\n1 2 b\n2\n", ":2: expected FROM TO WORD OUTPUT"),
        ("0 1 a a x\n1\n", ":1: x is not a cost"),
        ("0 1 <eps> x 0.5\n1 0 <eps> x -1\n1\n", ":2: .* negative cost on a loop"),
        ("\n", "the file is empty"),
        ("turn on the lamp\n", "this is not ARPA"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(AtrosError, match=message):
        read(text)


REFUSED_SAMPLES = {
    "importtest.gram": "there is no rule <jsgf.hello.other>",
    "jsgf.gram": "there is no rule <jsgf.hello.simple>",
    "G.fst": "binary OpenFst",
    "L.fst": "binary OpenFst",
    "p1-nosyms.txt": "its labels are numbers",
    "gram": "a grammar for HTK's HParse",
}
NOTICES = ("SOURCES.txt", "LICENSE", "LICENSE.txt", "COPYING", ".terms")
SYMBOL_TABLES = (".syms", ".map", "syms.txt", "words.txt", "phones.txt")


@pytest.mark.parametrize(
    "folder", ["arpa", "jsgf", "sphinx_fsg", "openfst_text", "htk_slf", "srgs/sisr", "srgs/sphinx4", "srgs/unimrcp"]
)
def test_other_tools_files_load_or_are_refused_for_a_true_reason(shared, folder):
    for path in filter(lambda path: path.is_file(), (shared / "formats" / folder).rglob("*")):
        is_table = path.name.endswith(SYMBOL_TABLES) and not path.name.startswith("p1-")
        other = "this is not ARPA" if path.name.endswith(NOTICES) else "a symbol table" if is_table else None
        if reason := REFUSED_SAMPLES.get(path.name, other):
            with pytest.raises(AtrosError, match=reason):
                read_language(path)
        else:
            assert read_language(path)[1][0] == path


def test_a_grammar_and_the_network_made_of_it_agree(shared):
    grammar = read_language(shared / "data" / "coffee" / "coffee.gram").transducer
    network = read_language(shared / "data" / "coffee" / "coffee.fsg").transducer
    assert sentences(grammar, 5).keys() == sentences(network, 5).keys() != set()


def test_the_last_refusal_names_every_format(write):
    with pytest.raises(AtrosError, match=r"a\.doc: this is not ARPA.*SRGS.*Home Assistant.*Rhino.*Rhasspy.*\*\.txt"):
        Task.load(write({"a.doc": "turn on the lamp"}) / "a.doc")


@pytest.mark.parametrize("suffix", ["grxml", "abnf", "srgs"])
def test_a_folder_points_to_its_grammar(write, suffix):
    with pytest.raises(AtrosError, match=rf"did you mean .*a\.{suffix}\?"):
        Task.load(write({f"task/a.{suffix}": ""}) / "task")


def test_fsg_weights_over_one_are_relative(read):
    arcs = "T 0 1 0.5 good\nT 1 2 9 day\nT 1 2 1 night\n"
    scaled = arcs.replace("2 9", "2 0.9").replace("2 1 night", "2 0.1 night")
    one, other = (read(f"FSG_BEGIN\nN 3\nS 0\nF 2\n{body}FSG_END") for body in (arcs, scaled))
    assert len(one) == 2
    assert one == pytest.approx(other)
