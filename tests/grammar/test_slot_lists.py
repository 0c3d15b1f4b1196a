"""A list is laid out in arrays. It must give what its entries give as plain alternatives."""

import random
import warnings

import numpy as np
import pytest

from atros import AtrosError, Recognizer, Task
from atros.grammar.slot_lists import Entry, list_expression
from atros.grammar.template import Template
from atros.grammar.verbaliser import Verbaliser
from atros.language.analysis import GrammarAnalysis
from atros.language.compiler import compile_grammar
from atros.language.grammar import Choice, Emit, Reference, Repeat, Sequence, Word, one_of
from atros.language.meaning import target
from atros.language.values import value
from tests.language.walking import sentences

TOKENS = ["Ann", "ann", "Anne", "Lee", "lee", "Dr.", "St", "J", "McCoy", "O'Neil", "Zoë", "21", "TV", "&", "-"]
TEMPLATES = "[the] ann", "(lee|ann) lee", "lee[s]", "ann <rule>", "[ann]"
RULES = {"rule": Choice((Word("lee"), Word("may")))}
VERBALISER = Verbaliser("en", rules=RULES)


def random_entries(rng, with_templates):
    weights = rng.choice([[None], [None, 0.0, 0.5, 3.0]])
    entries = [Entry("Ann Lee")]
    for _ in range(rng.randint(1, 12)):
        name = " ".join([rng.choice(TOKENS[:-1]), *rng.choices(TOKENS, k=rng.randint(0, 2))])
        entry = Entry(name, rng.choice([None, None, 7, "ann", True]), rng.choice(weights))
        if with_templates and rng.random() < 0.3:
            entry = entry._replace(say=rng.choice(TEMPLATES), is_template=True)
        entries.append(entry._replace(translation=(target("x"),) if with_templates and rng.random() < 0.3 else ()))
    return entries


def alternative(entry):
    if entry.is_template:
        items, content = [VERBALISER.of_template(Template(None).parse(entry.say, None, None), None, None)], entry.value
    else:
        items, content = list(VERBALISER.of_name(entry.say)), entry.say if entry.value is None else entry.value
        if content == " ".join(getattr(item, "text", "?") for item in items):
            content = None
    items += [] if content is None else [Emit((value(content),))]
    items += [Emit(entry.translation)] if entry.translation else []
    return Sequence(tuple(items)), entry.weight


def both_ways(entries):
    return list_expression(entries, VERBALISER, None), one_of(map(alternative, entries))


def test_names_compile_to_the_same_arrays_as_alternatives():
    rng = random.Random(0)
    for _ in range(60):
        ours, plain = map(compile_grammar, both_ways(random_entries(rng, with_templates=False)))
        np.testing.assert_equal(vars(ours), vars(plain))


def test_templates_and_translations_keep_their_meanings_and_weights():
    rng = random.Random(1)
    for _ in range(40):
        ways = both_ways(random_entries(rng, with_templates=True))
        ours, plain = (compile_grammar(Sequence((Repeat(way, 0, 1), Reference("rule"))), RULES) for way in ways)
        assert sentences(ours, 20) == pytest.approx(sentences(plain, 20), abs=1e-5)
        assert ours.state_count == plain.state_count


def load(folder, names):
    (folder / "names.txt").write_text(names, "utf-8")
    (folder / "task.yaml").write_text("intents: {call: ['call {who}']}\nslots: {who: {file: names.txt}}")
    return Task.load(folder / "task.yaml")


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("Ann\n\n...\n", r"names.txt:3: '\.\.\.' has nothing to say"),
        ("# names\nAnn\t1\t2\t3\n", "names.txt:2: this line has too many tabs"),
        ("Ann\nLee\t\tmany\n", "names.txt:2: 'many' is not a weight"),
        ("Ann\t\t0\nLee\t\t0\n", "task.yaml:2: these weights cannot be shared out"),
        ("Ann\n" + "Lee" * 200, "names.txt:2: .* has over 500 characters"),
    ],
)
def test_a_fault_is_told_with_its_line(tmp_path, names, message):
    with pytest.raises(AtrosError, match=message):
        load(tmp_path, names)


def test_the_size_that_is_limited_is_that_of_the_alternatives():
    rng = random.Random(2)
    for _ in range(20):
        ours, plain = (GrammarAnalysis(way, RULES) for way in both_ways(random_entries(rng, with_templates=False)))
        assert ours.size == plain.size


def test_guesses_and_homophones_are_told(tmp_path):
    task = load(tmp_path, ' Ann   Lee \n"Anne Leigh"\n# Bob\nBo Blick #2\nBo Zorblick\t7\n')
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        Recognizer(task)
    guessed, alike = (str(warning.message) for warning in caught)
    assert "guessed how to say zorblick (Z AO R B L IH K);" in guessed
    assert "('ann lee' and 'anne leigh' in {who})" in alike
    values = [task.parse(f"call {name}").slots.get("who") for name in ("ann lee", "anne leigh", "bob", "bo zorblick")]
    assert values == ["Ann Lee", "Anne Leigh", None, 7]
