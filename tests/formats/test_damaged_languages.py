"""Whatever is in a grammar or a language model, it loads or is refused by name."""

import random

import pytest

import atros
from atros.formats.languages import read_language
from atros.formats.sphinx.lm import MAGIC

SAMPLES = {
    "fsg": "FSG_BEGIN a\nNUM_STATES 3\nS 2\nF 0\nTRANSITION 2 1 0.25 lamp\nT 2 1 0.5 # c\nT 1 0 1.0 on\nFSG_END\n",
    "openfst": "0 1 a x 0.5\n1 0 <eps> y\n1 2 b atros:[n,+1,]\n2 2\n",
    "jsgf": '#JSGF V1.0 UTF-8;\ngrammar g;\npublic <a> = /2/ [x] <g.b>* {t} | /1/ ("y z")+; // c\n<b> = w [<b>];',
    "arpa": "\\data\\\nngram 1=3\nngram 2=1\n\\1-grams:\n-1 <s> -1\n-1 a -1\n-1 </s>\n\\2-grams:\n-1 a a\n\\end\\\n",
    "slf": "SUBLAT=s\nN=1 L=0\nI=0 W=a\n.\nbase=10\nN=2 L=1\nI=0 L=s\nI=1 W='b'\nJ=0 S=0 E=1 l=-1.5\n",
    "abnf": "#ABNF 1.0 UTF-8;\nlanguage en; root $a; meta 'a' is 'b';\n"
    "$a = /2/ ($b {out.x = rules.b})<1-2> | [y] $<#b> {out = rules.b * 2 + 1};\n$b = w {out = 1} | z {out.k = 'k'};",
    "xml": '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="a"><rule id="a">'
    '<one-of><item weight="2" repeat="1-">x</item><item><ruleref uri="#b"/><tag>out.x = rules.b</tag></item></one-of>'
    '</rule><rule id="b">"y z"</rule></grammar>',
}


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text_loads_or_is_refused_by_name(tmp_path, name):
    rng, text, path, named = random.Random(0), SAMPLES[name], tmp_path / "damaged", set()
    path.write_text(text)
    assert atros.Task(read_language(path).transducer).sample(1)
    for _ in range(200):
        place = rng.randrange(len(text))
        path.write_text(text[:place] + rng.choice([*text, ""]) + text[place + rng.choice([0, 1, 4, 999]) :])
        try:
            read_language(path)
        except atros.AtrosError as error:
            named.add(error.path)
    assert named == {path}


def networks(depth, uses):
    """Each is `uses` copies of the one before, in a row."""
    nodes, links = "I={0} L=s{1}\n", "".join(f"J={n} S={n} E={n + 1}\n" for n in range(uses - 1))
    parts = [
        f"SUBLAT=s{level + 1}\nN={uses} L={uses - 1}\n{''.join(nodes.format(n, level) for n in range(uses))}{links}.\n"
        for level in range(depth)
    ]
    return f"SUBLAT=s0\nN=1 L=0\nI=0 W=a\n.\n{''.join(parts)}N=1 L=0\nI=0 L=s{depth}\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (networks(101, 1), "sub-networks nest over 100"),
        (networks(40, 2), "sub-networks add over 2,000,000"),
        ("\\data\\\n" + "".join(f"ngram {n}=1\n" for n in range(1, 66)) + "\\end\\", "order of the model is over 64"),
        (SAMPLES["arpa"].replace("1=3", "1=999999999999"), "has 3 entries and the header promises"),
        (SAMPLES["slf"].replace("N=2", "N=999999999999"), "there are 2 nodes"),
        (MAGIC + b"\x41" + bytes(999), "order of the model is over 64"),
        (MAGIC + b"\x01\xff\xff\xff\xff", "cut off or damaged"),
    ],
    ids=lambda content: repr(content[-20:]),
)
def test_claims_past_the_limits_are_refused(tmp_path, content, message):
    (tmp_path / "g").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(atros.AtrosError, match=message):
        read_language(tmp_path / "g")


def test_states_that_are_only_claimed_cost_nothing(write):
    path = write({"g": SAMPLES["fsg"].replace("STATES 3", "STATES 999999999999")}) / "g"
    assert read_language(path).transducer.state_count < 9


@pytest.mark.parametrize(
    "rule", ["public <a> = <g{}.a>;", "#ABNF 1.0;\nlanguage en; root $a; $a = $<g{}.gram>;"], ids=["jsgf", "srgs"]
)
def test_the_files_of_a_grammar_are_counted(write, monkeypatch, rule):
    for module in "jsgf.reader", "srgs.grammar":
        monkeypatch.setattr(f"atros.formats.{module}.MAX_FILES", 5)
    folder = write({f"g{number}.gram": rule.format(number + 1) for number in range(6)})
    with pytest.raises(atros.AtrosError, match="spread over more than"):
        read_language(folder / "g0.gram")
