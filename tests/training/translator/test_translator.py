from itertools import product

import pytest

from atros import Task
from atros.base.errors import AtrosError, AtrosWarning
from atros.training.translator import learn_translator
from atros.training.translator.alignment import align_pairs
from atros.training.translator.category_file import read_categories
from atros.training.translator.pairs import Pair, read_pairs

NOUNS = {"coche": "car", "libro": "book", "vaso": "glass"}
COLOURS = {"rojo": "red", "azul": "blue", "verde": "green"}
LINES = [
    *(f"Quiero un {n} {c}.\tI want a {COLOURS[c]} {NOUNS[n]}." for n, c in product(NOUNS, COLOURS)),
    *(f"Un {noun}.\tA {NOUNS[noun]}." for noun in NOUNS),
    *(f"Es {colour}.\tIt is {COLOURS[colour]}." for colour in COLOURS),
    *(f"Soy {name}.\tI am {name}." for name in ("Ana", "Luis", "Eva")),
    *(f"Llame al {number}.\tCall {number}." for number in (12, 305, 47)),
    "Hasta el dos de mayo.\tUntil May the second.",
]


def write(folder, name, *lines):
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name


@pytest.fixture
def pairs(tmp_path):
    return read_pairs([write(tmp_path, "pairs.tsv", *LINES)], "es")


@pytest.fixture
def task(pairs):
    return Task(learn_translator(pairs, "es"), language="es")


def test_every_format_gives_the_same_pair(tmp_path):
    manifest = write(tmp_path, "a.jsonl", '{"text": "¿La 12?", "translation": "Room 12?"}')
    table = write(tmp_path, "a.tsv", '¿La 12?\t"Room 12?"')
    parallel = write(tmp_path, "a.es", "¿La 12?"), write(tmp_path, "a.en", "Room 12?")
    assert read_pairs([manifest, table, *parallel], "es") == [Pair(("la", "doce"), ("Room", "12", "?"))] * 3


def test_files_of_unequal_length_name_the_first_lone_line(tmp_path):
    with pytest.raises(AtrosError, match=r"a\.es:2: .*a\.en ends at line 1"):
        read_pairs([write(tmp_path, "a.es", "sí", "no"), write(tmp_path, "a.en", "yes")], "es")


@pytest.mark.parametrize(("line", "fault"), [("", "is empty"), ("no\t", "is empty"), ("no " * 201 + "\tno", "has 201")])
def test_an_unusable_line_is_named_and_left_out(tmp_path, line, fault):
    with pytest.warns(AtrosWarning, match=rf"a\.tsv:2: the \w+ {fault}"):
        assert len(read_pairs([write(tmp_path, "a.tsv", "sí\tyes", line, "no\tno")], "es")) == 2


def test_alignment_crosses_where_the_order_differs(pairs):
    assert align_pairs(pairs)[0][3:5] == ((3,), (2,))


def test_a_delayed_word_keeps_its_source(task):
    result = task.parse("¡QUIERO un libro azul!")
    assert (result.translation, result.confidence) == ("I want a blue book.", 1.0)
    assert [(link.token, link.sources) for link in result.alignment[3:5]] == [("blue", (3,)), ("book", (2,))]


def test_a_word_out_of_context_is_translated_with_less_confidence(task):
    result = task.parse("verde")
    assert (result.alignment[0].token, result.confidence) == ("green", 0.7)


@pytest.mark.parametrize(("text", "translation"), [("soy luis", "I am Luis."), ("llame al 681", "Call 681.")])
def test_found_categories(task, text, translation):
    assert task.parse(text).translation == translation


def test_an_unknown_word_is_copied_as_typed(task):
    result = task.parse("Soy McCoy.")
    assert result.translation == "I am McCoy."
    assert [link.token for link in result.alignment if link.copied] == ["McCoy"]
    assert result.words[1].confidence == 0


def test_a_declared_pattern_translates_an_unseen_member(tmp_path, pairs):
    parts = "parts: {day: [dos = second, tres = third], month: [mayo = May, junio = June]}"
    path = write(tmp_path, "c.yaml", parts, "categories: {date: ['{day} de {month} = {month} the {day}']}")
    task = Task(learn_translator(pairs, "es", categories=read_categories(path, "es")), language="es")
    assert task.parse("hasta el tres de junio").translation == "Until June the third."


@pytest.mark.parametrize("entry", ["['{day}']", "[a = b = c]", "[]", "{type: numbr}"])
def test_a_bad_category_names_its_line(tmp_path, entry):
    with pytest.raises(AtrosError, match=r"c\.yaml:2: "):
        read_categories(write(tmp_path, "c.yaml", "categories:", f"  date: {entry}"), "es")


def learnt(folder, lines, **options):
    return Task(learn_translator(read_pairs([write(folder, "more.tsv", *lines)], "en"), "en", **options), language="en")


@pytest.mark.parametrize(("seen", "written"), [("7:30", "8:15"), ("07:30", "08:15")])
@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.filterwarnings("error")
def test_a_time_is_written_as_the_pairs_write_it(tmp_path, seen, written, declared):
    categories = read_categories(write(tmp_path, "c.yaml", "categories: {t: {type: time}}"), "en") if declared else {}
    lines = [f"Wake me at 7:30.\tDespiérteme a las {seen}.", "Wake me.\tDespiérteme."]
    task = learnt(tmp_path, lines, categories=categories, find=not declared)
    assert task.parse("Wake me at 8:15").translation == f"Despiérteme a las {written}."


def test_an_unknown_word_is_a_name_only_where_names_were_seen(task):
    assert task.parse("soy Zoltan").slots == {"name": "Zoltan"}
    result = task.parse("quiero un pizza")
    assert "pizza" in result.translation and (result.slots, result.entities) == ({}, ())


def test_a_category_out_of_context_has_less_confidence(task):
    assert [word.confidence for word in task.parse("quiero un 12").words] == [1, 1, 0.5]


def test_a_noun_releases_delayed_output_that_was_seen_only_with_similar_nouns(tmp_path):
    nouns = {"tea": "té", "wine": "vino", "juice": "zumo"}
    kinds = ["red", "hot", "old", "new", "dry", "big", "bad", "raw", "fine", "pale", "cold", "weak"]
    lines = [f"a {noun}\tun {nouns[noun]}." for noun in nouns] + [f"is {kind}\tes {kind}o." for kind in kinds]
    lines += [f"a {kind} {noun}\tun {nouns[noun]} {kind}o." for kind, noun in product(kinds, nouns)][:-1]
    result = learnt(tmp_path, lines).parse("a weak juice")
    assert result.translation == "un zumo weako."


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("a.csv", ["text,translation", 'start,"ya, vamos"']),
        ("a.tsv", ["Translation\tid\tText", "ya, vamos\t7\tstart"]),
        ("a.txt", ["text;translation", "start;ya, vamos"]),
        ("a.tsv", ["start\tya, vamos"]),
    ],
)
def test_pairs_from_a_table_with_or_without_a_header(tmp_path, name, lines):
    assert read_pairs([write(tmp_path, name, *lines)], "en") == [Pair(("start",), ("ya", ",", "vamos"))]


def test_a_found_number_category_has_no_refusals_of_its_own():
    pairs = [Pair(("press", word), ("marque", str(n))) for n, word in enumerate(["one", "two", "three", "four"], 1)]
    task = Task(learn_translator(pairs, "en"), language="en")
    assert task.parse("press fifty").translation == "marque 50"
    assert "does not know 'minus'" in task.parse("press minus two").reason  # as for any other word
    assert "does not know 'point'" in task.parse("press two point five").reason
