import math

import pytest

from atros.base.errors import AtrosError
from atros.formats.jsgf.reader import read_jsgf
from atros.formats.languages import read_language
from tests.language.walking import sentences


@pytest.fixture
def write(tmp_path):
    def write(body, name="main"):
        path = tmp_path / f"{name.replace('.', '/')}.gram"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#JSGF V1.0;\ngrammar {name};\n{body}\n", "utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("public <a> = go [to] (bed | work);", "go bed, go work, go to bed, go to work"),
        ("public <a> = x y*;", "x, x y, x y y"),
        ("public <a> = (x y)+ | z+;", "x y, z, z z, z z z"),
        ("public <a> = x; public <b> = y; <c> = z;", "x, y"),
        ("public <a> = x <NULL> y | z <VOID> | <NULL>;", "x y, "),
        ("public <a> = x | y <main.a> <NULL>;", "x, y x, y y x"),
        ("public <a> = x | <b> y; <b> = <a>;", "x, x y, x y y"),
        ("public <a> = x { one } y | z {a \\} b} {} {two};", "x {#one} y, z {#a } b} {#two}"),
        ('public <a> = "New York" | "a|\\"b" | A/C | don\'t;', "New York, a|\"b, A/C, don't"),
        ("/** doc; */ public <a> = public /* y */ | import// z\n;", "public, import"),
    ],
)
def test_notation(write, body, expected):
    assert sentences(read_jsgf(write(body)).transducer, 3) == dict.fromkeys(expected.split(", "), 0)


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("<a> = <b>; <b> = x;", ":1: no rule is public, so a sentence may match <a>;"),
        ("public <a> = x;\n<b> = <c>;", ":4: <b> is never used, and in it there is no rule <c>"),
        ("import <absent.*>; public <a> = x;", ":3: the grammar absent is not found"),
        ('# a "remark\npublic <a> = x;', ":3: text between rules"),
        ("/ * a remark */\npublic <a> = x;", ":3: text between rules"),
        ("/ / a remark\npublic <a> = x;", ":3: text between rules"),
        ("public <a> = x;;\\", ":3: text between rules"),
    ],
)
def test_what_sphinx_takes_loads_with_a_warning(write, body, warning):
    language = read_jsgf(write(body))
    assert sentences(language.transducer, 2) == {"x": 0}
    assert [diagnostic.to_stored()[: len(warning)] for diagnostic in language.diagnostics] == [warning]


@pytest.mark.parametrize("header", ["#JSGFv1.0;", "# JSGF V1.0;", "#JSGF V 1.0"])
def test_spaces_in_headers_and_names(tmp_path, header):
    (tmp_path / "g.gram").write_text(f"{header}\ngrammar g; public <a> = < g . my rule >; <my rule> = x;")
    language = read_language(tmp_path / "g.gram")
    assert (sentences(language.transducer, 2), language.diagnostics) == ({"x": 0}, [])


@pytest.mark.parametrize("text", ["tea | juice", "T 0 1 <unknown> 2.3"])
def test_another_kind_of_file_is_named_as_such(tmp_path, text):
    (tmp_path / "g.gram").write_text(text)
    with pytest.raises(AtrosError, match="there is no JSGF rule here"):
        read_language(tmp_path / "g.gram")


def test_weights_are_shared_out(write):
    weights = sentences(read_jsgf(write("public <a> = /6/ x | /0/ never | / 1e0f / y [z] | w;")).transducer, 3)
    shares = {said: math.exp(weight) for said, weight in weights.items()}
    assert shares == pytest.approx({"x": 6 / 8, "y": 1 / 8, "y z": 1 / 8, "w": 1 / 8})


def test_imports_packages_and_private_rules(write):
    files = [
        write(
            "import <shop.sizes.*>; public <a> = <size> <own> | <sizes.size> | <tea.kind>; <own> = cup;", "shop.main"
        ),
        write("import <shop.main.a>; public <size> = <own>; <own> = big; public <unused> = <a>;", "shop.sizes"),
        write("public <kind> = green;", "tea"),
    ]
    transducer, sources, *_ = read_language(files[0])
    assert set(sentences(transducer, 3)) == {"big cup", "big", "green"}
    assert [source.resolve() for source in sources] == [file.resolve() for file in files]


@pytest.mark.parametrize(
    ("declared", "actual", "word"),
    [
        ("ISO8859-5 ru", "iso8859-5", "да"),
        ("JIS ja", "iso2022_jp", "はい"),
        ("ISO8859-1", "utf-8", "sí"),
        ("UTF-16", "utf-16", "sí"),
    ],
)
def test_declared_encodings(tmp_path, declared, actual, word):
    (tmp_path / "g").write_text(f"#JSGF V1.0 {declared};\ngrammar g; public <a> = {word};", actual)
    assert sentences(read_language(tmp_path / "g")[0], 1) == {word: 0}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("public <a> = <colour>;\n<color> = red;", "main.gram:3: there is no rule <colour>; did you mean <color>"),
        ("public <a> = x\n<b> = y;", ":4: the rule before <b> is not finished"),
        ("public <a> = (x\n| y;", r":4: found ';' where \) for the \( on line 3"),
        ("public <a> = x |", ":3: the file stops"),
        ("public <a> = x | | y;", ":3: found '|' where a word"),
        ("public <a> = x;\n/* y", r":4: this /\* is never closed"),
        ("public <a> = x {y;", ":3: this { is never closed"),
        ("public <a> = x;\n<a> = y;", ":4: <a> is already defined"),
        ("public <a> = /-1/ x | /2/ y;", ":3: these weights"),
        ("public <a> = /0,5/ x | /2/ y;", ":3: /0,5/ is not a weight"),
        ("<a> = x <b>; <b> = y | <a>;", "no rule is public"),
        ("import <absent.*>;\npublic <a> = <b>; <b> = <c>;", ":3: the grammar absent is not found"),
        ("public <a> = x;\n<b = <a>;", ":4: this < is never closed"),
        ("public <a> = <VOID>;", "main.gram: no sentence is accepted"),
        ("public <a> = x |\n y <a> z;", ":4: <a> comes back inside itself"),
        ("import <absent.*>;", ":3: the grammar absent is not found"),
        ("import <one.secret>;", ":3: <secret> is private to one.gram"),
        ("import <one.*>; import <two.*>; public <a> = <b>;", ":3: .* write <one.b> or <two.b>"),
        ("public <a> = <two.nest>;", "two.gram:3: <two.nest> comes back"),
        pytest.param(f"public <a> = {'(' * 5000}x{')' * 5000};", "nest over 100 deep", id="deep"),
    ],
)
def test_refusals(write, body, message):
    write("public <b> = x; <secret> = y;", "one")
    write("public <b> = x; public <nest> = x [<nest>] y;", "two")
    with pytest.raises(AtrosError, match=message.replace("'|'", r"'\|'")):
        read_jsgf(write(body))
