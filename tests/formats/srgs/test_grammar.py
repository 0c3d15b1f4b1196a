import math
from pathlib import Path

import pytest

import atros
from atros.formats.languages import read_language
from tests.language.walking import sentences

ABNF = "#ABNF 1.0 UTF-8;\nlanguage en-US; root $a; tag-format <{}>;\n{}"
XML = '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="es-MX" root="a">\n{}\n</grammar>'
SIZE = '$size = small | very large {out = "xl"};'
NUMBER = "$n = one {out = 1} | two {out = 2};"
DIGIT = '$d = oh {out = "0"} | one {out = "1"} | two {out = "2"};'


def abnf(rules, notation="semantics/1.0"):
    return ABNF.format(notation, rules)


def xml(rule):
    return XML.format(f'<rule id="a">{rule}</rule>')


@pytest.fixture
def read(write):
    return lambda text, others=None: read_language(write({"main": text, **(others or {})}) / "main")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (abnf("$a = x<2-3> | 'em [y] $NULL | z $VOID;"), {"x x": 0, "x x x": 0, "'em": 0, "'em y": 0}),
        (abnf("$a = /3/ $b | y | /0/ z; $b = x;"), {"x": math.log(0.75), "y": math.log(0.25)}),
        (abnf("$a = x [$a];"), {"x": 0, "x x": 0, "x x x": 0}),
        (abnf("$a = $a y | x;"), {"x": 0, "x y": 0, "x y y": 0}),
        (abnf("$a = $b<2-> | ($b<0-1> y)!en; $b = x;"), {"x x": 0, "x x x": 0, "y": 0, "x y": 0}),
        ("#ABNF 1.0;\nlanguage en; public $a = x; public $b = y; $c = z;", {"x": 0, "y": 0}),
        (xml('<item repeat="0-1">"x  y"</item>z&#122;<example>no</example>'), {"zz": 0, "x y zz": 0}),
        (xml('<one-of><item weight="3">x</item><item/></one-of>'), {"x": math.log(0.75), "": math.log(0.25)}),
        ('\n\n<?xml version="1.0"?>' + xml("x <tag>intent=go</tag><tag>hot</tag>"), {"x {@go} {#hot}": 0}),
    ],
)
def test_sentences(read, text, expected):
    assert sentences(read(text).transducer, 3) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rules", "sentence", "intent", "slots"),
    [
        ('$a = go {out.intent = "move"; out.by = -2.5\n out.on = true};', "go", "move", {"by": -2.5, "on": True}),
        ("$a = $b; $b = yes {out = 'it\\'s; so'};", "yes", "it's; so", {}),
        ("$a = $n;", "two", None, {"value": 2}),
        ("$a = $size;", "small", None, {}),
        ("$a = $size tea {out.size = rules.size};", "small tea", None, {"size": "small"}),
        ("$a = $size tea {$.size = $size};", "very large tea", None, {"size": "xl"}),
        ("$a = $size {out.size = meta.size.text};", "very large", None, {"size": "very large"}),
        ("$a = [$size] tea {out.size = rules.size};", "tea", None, {}),
        ("$a = {out.n = 9} [$n {out.n = rules.latest()}] tea;", "one tea", None, {"n": 1}),
        ("$a = $n (up {out.up = rules.n} | down {out.down = rules.n});", "two down", None, {"down": 2}),
        ("$a = $n {out.from = rules.n} $n {out.to = rules.n};", "one two", None, {"from": 1, "to": 2}),
        ("$a = $n $n {out.last = rules.n; out.same = out.last};", "one two", None, {"last": 2, "same": 2}),
        ("$a = $b {out.x = rules.b}; $b = in $size {out = rules.size} now;", "in small now", None, {"x": "small"}),
        ("$a = x {!{out = {}; out.k = 1}!};", "x", None, {"k": 1}),
        ("$a = $n {out['k'] = rules[\"n\"]};", "two", None, {"k": 2}),
        ("$a = $n {!{out = {\n intent: 'go',\n 'k': rules.n, s: 'a, b'\n};}!};", "two", "go", {"k": 2, "s": "a, b"}),
        ("$a = ({out.k = rules.n} $n)<2>;", "one two", None, {"k": 1}),
        ("$a = $b {out.cup = rules.b}; $b = $n {out.n = rules.n};", "two", None, {"cup.n": 2}),
        ("$a = $b {out.k = rules.b.n}; $b = $n {out.n = rules.n; out.m = 0};", "two", None, {"k": 2}),
        ('$a = $b {out.intent = rules.b}; $b = stop {out = "halt"};', "stop", "halt", {}),
        ("$a = $b $c; $b = x {out.b = 1}; $c = y {out.c = 1};", "x y", None, {"c": 1}),
        ("$a = x {out.b = 1} {out = new Object()} y {out.c = 1};", "x y", None, {"c": 1}),
        ("$a = $n {out = rules.n * 100} hundred [$n {out += rules.n}];", "two hundred one", None, {"value": 201}),
        ("$a = $b {out.k = rules.b}; $b = {out = 0} ($n {out += rules.n})<1->;", "two two one", None, {"k": 5}),
    ],
)
def test_assignments(read, rules, sentence, intent, slots):
    language = read(abnf(rules + SIZE + NUMBER))
    result = atros.Task(language.transducer).parse(sentence)
    assert (result.accepted, result.intent, result.slots, result.labels) == (True, intent, slots, ())
    assert language.diagnostics == []


@pytest.mark.parametrize(
    ("rules", "sentence", "slots"),
    [
        ('$a = {out.k = "N"} ($d {out.k += rules.d})<1-4>;', "one two", {"k": "N12"}),
        ('$a = {$ = ""} ($d {$ += $$})<1->;', "oh oh two", {"value": "002"}),
        ("$a = {out.k = 5} ($n {out.k += rules.n})<1->;", "one two", {"k": 8}),
        ('$a = $n $n {out.k = rules.n + ""};', "one two", {"k": "2"}),
        ('$a = $size $n {out.k = rules.size + " " + rules.n};', "very large two", {"k": "xl 2"}),
        ('$a = $b {out.k = "#" + meta.b.text}; $b = x y | z;', "x y", {"k": "#x y"}),
        ("$a = $d $b {out.k = rules.d + rules.b}; $b = $d $n {out = rules.d + rules.n};", "oh one two", {"k": "012"}),
        ("$a = $b {out.k = rules.b}; $b = $d | $d $b {out = rules.d + rules.b};", "two oh one", {"k": "201"}),
        ("$a = $d {var first = rules.d} $d {out.k = first + '/' + rules.d};", "one two", {"k": "1/2"}),
        ("$a = {var sum = 0} ($n {sum += rules.n})<1-> {out.k = (sum + 10)};", "two two", {"k": 14}),
        ("$a = $n {out.k = 9} {out.k = rules.n};", "two", {"k": 2}),
        ("$a = {var v = 1} x {out.k = 9} {out.k = v};", "x", {"k": 1}),
        ("$a = x {!{ {out.k = 1;} }!};", "x", {"k": 1}),
    ],
)
def test_joined_strings_and_variables(read, rules, sentence, slots):
    language = read(abnf(rules + SIZE + NUMBER + DIGIT))
    result = atros.Task(language.transducer).parse(sentence)
    assert (result.slots, result.labels, language.diagnostics) == (slots, (), [])


def test_a_condition_leaves_no_stale_value(read):
    language = read(abnf("$a = {out.k = 1; out.m = 1} $n {if (rules.n > 1) out.k = 2};" + NUMBER))
    assert atros.Task(language.transducer).parse("two").slots == {"m": 1}


@pytest.mark.parametrize(
    ("notation", "rules", "sentence", "slots"),
    [
        ("lumenvox/1.0", '$a = $b {$.k = $b}; $b = go:"1" | (start over):"0" | 10:30;', "start over", {"k": "0"}),
        ("lumenvox/1.0", '$a = $b {$.k = $b}; $b = go:"1" | (start over):"0" | 10:30;', "go", {"k": "1"}),
        ("swi-semantics/1.0", "$a = $b {to = b.V; as = b.SWI_literal}; $b = x {V = 'y'};", "x", {"to": "y", "as": "x"}),
        ("swi-semantics/1.0", "$a = x {SWI_meaning = 1; M = SWI_meaning};", "x", {"SWI_meaning": 1, "M": 1}),
    ],
)
def test_the_tags_of_vendors(read, notation, rules, sentence, slots):
    language = read(abnf(rules, notation))
    assert (atros.Task(language.transducer).parse(sentence).slots, language.diagnostics) == (slots, [])


@pytest.mark.parametrize("tag", ["to = b.code", "to = b + 1", "SWI_disallow = 1"])
def test_an_expression_does_not_pass_for_text(read, tag):
    language = read(abnf(f"$a = $b {{{tag}}} {{op=+; file=a.txt}} {{out-of-stock}}; $b = x;", "own"))
    result = atros.Task(language.transducer).parse("x")
    assert (result.slots, result.labels) == ({"op": "+", "file": "a.txt"}, (tag, "out-of-stock"))
    assert len(language.diagnostics) == 1


def test_entities_have_their_words(read):
    task = atros.Task(read(abnf("$a = ($size {out.size = rules.size} tea)<1->;" + SIZE)).transducer)
    entities = task.parse("very large tea small tea").entities
    assert [(entity.text, entity.value) for entity in entities] == [("very large", "xl"), ("small", "small")]


def test_a_literal_is_the_value_of_its_rule(read):
    task = atros.Task(read(abnf("$a = $b now; $b = yes {first} {out = 1};", "semantics/1.0-literals")).transducer)
    assert task.parse("yes now").intent == "out = 1"


@pytest.mark.parametrize(
    ("tag", "slots"),
    [
        ("out = f(rules.n)", {"k": "small one"}),
        ("out = rules.n + rules.size", {"k": "small one"}),
        ("out = 'a' + rules.n + rules.size", {"k": "small one"}),
        ("out = 1 + 2 + rules.size", {"k": "small one"}),
        ("out = 'a'; out += 1 + 2", {"k": "small one"}),
        ("out = 1; out -= rules.n", {"k": "small one"}),
        ("out.x = 1; out.x = rules.n / 2", {}),
        ("var v = 1; v++; out.x = v", {}),
        ("out.x = 1; out.y = rules.n / 2", {"k.x": 1}),
        ("out += rules.size", {"k": "small one"}),
        ("if (rules.n) out.x = 1; out.y = 2", {}),
    ],
)
def test_other_scripts_are_labels_with_a_warning(write, tag, slots):
    path = write({"g": abnf(f"$a = $b {{out.k = rules.b}};\n$b = $size $n {{{tag}}};{SIZE}{NUMBER}")}) / "g"
    with pytest.warns(atros.AtrosWarning, match="g:4: no script is run"):
        task = atros.Task.load(path)
    result = task.parse("small one")
    assert (task.language, result.slots, result.labels) == ("en", slots, (tag,))


def test_files_refer_to_each_other_in_either_notation(read):
    other = XML.format('<rule id="a">x</rule><rule id="b" scope="public">y<tag>out = 7</tag></rule>')
    main = abnf("base <my%20parts/>; $a = $<b.grxml> $<b.grxml#b> {out.k = rules.b};")
    language = read(main, {"my parts/b.grxml": other})
    assert atros.Task(language.transducer).parse("x y").slots == {"k": 7}
    assert [path.name for path in language.sources] == ["main", "b.grxml"]


@pytest.mark.parametrize(("declared", "actual"), [("ISO-8859-5",) * 2, ("UTF-16",) * 2, ("UTF-16", "utf-8")])
def test_declared_encodings(tmp_path, declared, actual):
    for text in f'<?xml version="1.0" encoding="{declared}"?>{xml("да")}', abnf("$a = да;").replace("UTF-8", declared):
        (tmp_path / "g").write_text(text, actual)
        assert sentences(read_language(tmp_path / "g").transducer, 1) == {"да": 0}


def test_what_is_left_out_gets_a_warning(read):
    text = XML.format(
        '<lexicon uri="a.pls"/>\n<rule id="a">x <v:y xmlns:v="v">y</v:y>\n'
        '<item repeat="0-1"><ruleref special="JUNK"/></item></rule>'
    )
    language = read(text)
    assert sentences(language.transducer, 2) == {"x": 0}
    found = [(diagnostic.line, diagnostic.message[:8]) for diagnostic in language.diagnostics]
    assert found == [(2, "this lex"), (3, "<y> is n"), (4, "the spec")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (abnf("$a = x\n$b = y;"), r":4: the rule before \$b is not finished"),
        (abnf("$a = x+;"), ":3: this . has no meaning here; repeat with"),
        (abnf("$a = x<3-2>;"), ":3: nothing can repeat from 3 to 2"),
        (abnf("$a = /1,5/ x | y;"), ":3: 1,5 is not a weight"),
        (abnf("$a = $colour; $color = x;"), ":3: there is no rule <colour>; did you mean <color>"),
        (abnf("$a = x | y $a z;"), ":3: <a.*> comes back inside itself"),
        (abnf("$a = x $b; $b = y $b;"), ":3: <b> always comes back to itself"),
        (abnf("$a = $<builtin:digits>;"), ":3: builtin:digits is built into another recogniser"),
        (abnf("$b = x;"), "the root is a, but no rule has that name"),
        (abnf("$a = x;").replace(" tag-format <", "\ntag-format &lt;"), "escaped for HTML"),
        (xml("<one-of><item>x</item>\n<tag>y</tag></one-of>"), ":3: <one-of> holds only items; put this <tag>"),
        ('<?xml version="1.0"?><vxml/>', ":1: this XML is a <vxml>"),
        ('<?xml version="1.0"?><GRAMMAR/>', ":1: this is Microsoft's older SAPI notation"),
        (abnf("$a = $<https://grammars.invalid/g>;"), ":3: .* is not a local file"),
        (abnf("$a = $<absent>;"), ":3: there is no file"),
        (abnf("$a = $<.>;"), ":3: there is no file"),
        (abnf("$a = (x {out.x = out})<1->;"), "too many ways"),
        (abnf(f"$a = x {{{'out.x = out; out.y = out;' * 50}}};"), "too many ways"),
        (abnf("$a = x<10001>;"), ":3: this is over 10,000 repeats"),
        (abnf("$a = ($b<9999>)<9999>; $b = x;"), "over 1,000,000 tags and references"),
        (abnf(f"$a = {'(' * 102}x{')' * 102};"), ":3: brackets nest over 100"),
        (xml("<item>" * 100 + "x" + "</item>" * 100), ":2: elements nest over 100"),
        (xml("x</item>"), r":2: the XML is broken \(mismatched tag"),
        (xml("<oneof/>"), ":2: SRGS has no <oneof>"),
        (xml("<one-of>x</one-of>"), ":2: <one-of> has words outside"),
        ('<!DOCTYPE grammar [<!ENTITY e SYSTEM "main">]>' + xml("&e;"), ":1: the entity e is not expanded"),
        ('<!DOCTYPE grammar SYSTEM "main">' + xml("&e;"), ":2: the entity e is not expanded"),
    ],
    ids=lambda text: text[-24:],
)
def test_refusals(read, text, message):
    with pytest.raises(atros.AtrosError, match=message) as refusal:
        read(text)
    assert Path(refusal.value.path).name == "main"


@pytest.mark.parametrize("name", ["pizza.gram", "pizza.srgs"])
def test_a_real_grammar_means_the_same_in_both_notations(shared, name):
    result = atros.Task.load(shared / "formats/srgs/sisr" / name).parse("I want a large pizza with ham")
    assert result.slots == {"order.size": "big", "order.topping": "ham"}


@pytest.mark.parametrize(
    ("text", "said", "warning"),
    [
        (xml("x").replace("xmlns=", "was="), "x", 'add xmlns="http://www.w3.org/2001/06/grammar"'),
        (xml("x").replace("http:", "https:"), "x", 'add xmlns="http://www.w3.org/2001/06/grammar"'),
        (xml("x").replace('xml:lang="es-MX"', ""), "x", 'add xml:lang="en-US"'),
        (xml("x").replace('version="1.0"', ""), "x", 'add version="1.0"'),
        (xml("<one-of><token>x</token></one-of>"), "x", "put this <token> inside an <item>"),
        (xml('<item tag="hot">x</item>'), "x {#hot}", "the attribute tag is read as a <tag>"),
        (xml('<item count="optional">x</item>'), "x", "<item> has no attribute count"),
        (abnf("$a = x;").replace("language en-US;", ""), "x", "add 'language en-US;'"),
        ("/* mine */\n// too\n" + abnf("$a = x;"), "x", "a comment comes before the header"),
        (abnf('$a = x:"go";'), "x {@go}", "LumenVox's short tag"),
        (abnf("$a = x:go;"), "x:go", "x:go is read as a word"),
    ],
    ids=lambda text: text[-24:],
)
def test_what_other_tools_take_loads_with_a_warning(read, text, said, warning):
    language = read(text)
    assert sentences(language.transducer, 2) == {said: 0}
    assert [warning in diagnostic.message for diagnostic in language.diagnostics] == [True]


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("gate 15", "gate 15"),
        ("Gate fifteen.", "gate 15"),
        ("gate one hundred and one", "gate 101"),
        ("gate twenty-one", "gate 21"),
        ("gate twenty", None),
        ("mac and cheese", "mac & cheese"),
        ("pay 5 dollars", "pay $5"),
    ],
)
def test_figures_and_symbols_may_be_typed_as_they_are_said(read, typed, text):
    jsgf = 'public <a> = gate (15 | 21 | 101) | mac "&" cheese | pay "$5";'
    for grammar in jsgf, abnf(jsgf.replace("public <a>", "$a")):
        result = atros.Task(read(grammar).transducer).parse(typed)
        assert (result.text if result.accepted else None) == text


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("$a = $size {out.k = rules.sise};", "rules.sise has no value.*did you mean 'size'"),
        ("$a = $size {out.k = meta.sise.text};", "meta.sise.text has no value"),
        ("$a = $size {out.k = 2 * rules.n};", "rules.n has no value"),
        ("$a = {out.k = rules.size} $size;", "put the tag after"),
        ("$a = $b {out.k = rules.b.nme}; $b = x {out.name = 1};", "no tag sets nme; did you mean 'name'"),
    ],
)
def test_a_value_that_nothing_gives_gets_a_warning(write, rules, message):
    with pytest.warns(atros.AtrosWarning, match=f"g:3: .*{message}"):
        atros.Task.load(write({"g": abnf(rules + SIZE + NUMBER)}) / "g")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (XML.format('<i:include xmlns:i="http://www.w3.org/2001/XInclude" href="a.xml"/>'), "XInclude is not read"),
        ('<grammar version="1.0" src="towns.grxml"/>', "this grammar has no rules"),
    ],
)
def test_rules_that_are_elsewhere_are_named_as_the_cause(read, text, cause):
    with pytest.raises(atros.AtrosError, match=cause):
        read(text)


def test_a_tag_after_every_item_belongs_to_that_item(read):
    items = '<item weight="3">x</item><tag>out.k = 1</tag><item>y</item><tag>out.k = 2</tag>'
    language = read(xml(f"<one-of>{items}</one-of>"))
    task = atros.Task(language.transducer)
    assert [task.parse(word).slots for word in "xy"] == [{"k": 1}, {"k": 2}]
    assert sorted(sentences(language.transducer, 9).values()) == pytest.approx([math.log(0.25), math.log(0.75)])
    assert ["the item before it" in diagnostic.message for diagnostic in language.diagnostics] == [True]
