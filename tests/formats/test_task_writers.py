import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import atros
from atros.formats.arpa import ngram_of, write_arpa
from atros.formats.drawings.task_dot import write_dot
from atros.formats.jsgf.writer import write_jsgf
from atros.formats.languages import read_language
from atros.formats.openfst import write_openfst_text
from atros.formats.tags import Tag, read_tag, write_tag
from atros.language.builder import sentence
from atros.language.compiler import compile_grammar
from atros.language.grammar import Choice, Emit, Repeat, Sequence, Word
from atros.language.meaning import fixed_slot
from tests.language.walking import sentences

WRITERS = {"g.gram": lambda transducer, path: write_jsgf(transducer, path, "1 g"), "g.fst": write_openfst_text}
TASK = """
intents:
  order:
    - {say: "{count} {drink} [for {who}]", slots: {note: "a; b}"}, translation: "¡{count} {drink}!"}
slots:
  count: {type: number, min: 18, max: 22}
  drink: [tea, {say: flat white, value: café}]
  who: {type: wildcard}
"""
ARPA = """\\data\\\nngram 1=4\nngram 2=3\nngram 3=1
\\1-grams:\n-99 <s> -0.1\n-0.3 a -0.2\n-0.4 b -0.3\n-0.5 </s>
\\2-grams:\n-0.1 <s> a -0.4\n-0.2 a b -0.5\n-0.6 b </s>
\\3-grams:\n-0.7 b a a\n\\end\\\n"""

TEXTS = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\x1f"), max_size=5)
OUTPUTS = TEXTS.flatmap(lambda text: st.sampled_from([(f"@{text}",), (f"#{text}",), fixed_slot(text, text)]))
GRAMMARS = st.recursive(
    st.builds(Word, st.text('aé1"”\\<|;/{*', min_size=1, max_size=3)) | st.builds(Emit, OUTPUTS),
    lambda inner: (
        st.builds(Sequence, st.tuples(inner, inner))
        | st.builds(Choice, st.tuples(inner, inner))
        | st.builds(Repeat, inner, st.integers(0, 1), st.sampled_from([2, None]))
    ),
    max_leaves=5,
)


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")


def output_of(folder, *command):
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, encoding="utf-8").stdout


@given(OUTPUTS)
def test_any_output_can_be_a_tag(output):
    assert read_tag(write_tag(output)) == Tag(output)


@pytest.mark.parametrize("symbols", ["=%7B", "+1e999999", "]shape", "?x", ">a", "", "@a%1Fb"])
def test_a_tag_cannot_bring_in_a_broken_symbol(symbols):
    assert read_tag(f"atros:{symbols}") == Tag((f"#atros:{symbols}",))


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=40)
@given(GRAMMARS)
def test_any_grammar_goes_round(tmp_path_factory, name, grammar):
    transducer, path = compile_grammar(grammar), tmp_path_factory.getbasetemp() / name
    WRITERS[name](transducer, path)
    assert sentences(read_language(path).transducer, 4) == sentences(transducer, 4)


@pytest.mark.parametrize("name", WRITERS)
def test_a_task_keeps_its_meaning(tmp_path, name):
    task = atros.Task.from_yaml(TASK)
    WRITERS[name](task.transducer, tmp_path / name)
    copy = atros.Task.load(tmp_path / name)
    for text in "twenty one flat white for bob", "eighteen tea":
        assert copy.parse(text) == task.parse(text)
        assert copy.parse(text).translation


@pytest.mark.parametrize("name", WRITERS)
def test_weights_go_round(write, name):
    folder = write({"a": "public <a> = /3/ x | /1/ y;"})
    WRITERS[name](transducer := read_language(folder / "a").transducer, folder / name)
    assert sentences(read_language(folder / name).transducer, 1) == pytest.approx(sentences(transducer, 1), abs=1e-5)


def test_an_ngram_keeps_its_scores(write):
    folder = write({"a": ARPA})
    write_arpa(ngram_of(transducer := read_language(folder / "a").transducer), folder / "b")
    assert sentences(read_language(folder / "b").transducer, 5) == pytest.approx(sentences(transducer, 5), abs=1e-4)
    with pytest.raises(atros.AtrosError, match="JSGF cannot"):
        write_jsgf(transducer, folder / "c", "c")


@needs("fstcompile")
@pytest.mark.parametrize("source", ["task.yaml", "a.arpa"])
def test_openfst_compiles_and_prints_the_same_network(write, source):
    folder = write({"task.yaml": TASK, "a.arpa": ARPA})
    write_openfst_text(atros.Task.load(folder / source).transducer, folder / "g.fst.txt")
    tables = "--isymbols=g.isyms", "--osymbols=g.osyms"
    output_of(folder, "fstcompile", *tables, "g.fst.txt", "g.bin")
    (folder / "g.numbers").write_text(output_of(folder, "fstprint", "g.bin"))
    ours, theirs = (sentences(read_language(folder / name).transducer, 6) for name in ("g.fst.txt", "g.numbers"))
    assert theirs == pytest.approx(ours, abs=1e-4)
    assert read_language(folder / "g.numbers").transducer.state_count > 3


@needs("dot")
def test_words_stay_text_in_a_drawing(tmp_path):
    words = ['a"];b', "\\N\\", "<b>&amp;"]
    write_dot(sentence(words), tmp_path / "g.dot")
    drawing = ElementTree.fromstring(output_of(tmp_path, "dot", "-Tsvg", "g.dot"))
    assert {text.text for text in drawing.findall(".//{*}text")} == {*words, "start", *"0123"}


def test_a_drawing_shows_lists_and_meaning_and_has_a_limit(tmp_path):
    write_dot(atros.Task.from_yaml(TASK).transducer, tmp_path / "g.dot")
    assert all(part in (tmp_path / "g.dot").read_text("utf-8") for part in ("@order", "[drink", "flat"))
    with pytest.raises(atros.AtrosError, match="2,001 states"):
        write_dot(sentence(["a"] * 2000), tmp_path / "g.dot")
