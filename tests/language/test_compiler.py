import itertools
import math
import random

import pytest

from atros.base.errors import AtrosError
from atros.language.compiler import compile_grammar
from atros.language.grammar import EMPTY, VOID, Call, Choice, Emit, Permutation, Reference, Repeat, Sequence, Word
from atros.language.transducer import EPSILON_LABEL
from tests.language.walking import sentences

LONGEST = 4
A, B, C = Word("a"), Word("b"), Word("c")


def then(*items):
    return Sequence(items)


def either(*items):
    return Choice(items)


def union(tables):
    best = {}
    for said, weight in itertools.chain.from_iterable(tables):
        if len(said) <= LONGEST:
            best[said] = max(weight, best.get(said, -math.inf))
    return best


def product(tables):
    result = {(): 0.0}
    for table in tables:
        result = union([(x + y, v + w) for y, w in table.items()] for x, v in result.items())
    return result


def expand(expression, known):
    """Every short sentence with its best weight, straight from the definitions."""
    match expression:
        case Word(text):
            return {(text,): 0.0}
        case Emit(output):
            return {tuple(f"{{{symbol}}}" for symbol in output): 0.0}
        case Sequence(items):
            return product(expand(item, known) for item in items)
        case Permutation(items):
            return union(product(order).items() for order in itertools.permutations(expand(i, known) for i in items))
        case Choice(items, weights):
            shares = [weight / sum(weights) for weight in weights] if weights else [1] * len(items)
            return union(
                [(said, weight + math.log(share)) for said, weight in expand(item, known).items()]
                for item, share in zip(items, shares, strict=True)
                if share
            )
        case Repeat(item, least, most):
            once, counts = expand(item, known), range(least, (least + LONGEST if most is None else most) + 1)
            return union(product([once] * count).items() for count in counts)
    return known[expression.name]


def expand_with_rules(root, rules):
    known = {name: {} for name in rules}
    while known != (known := {name: expand(body, known) for name, body in rules.items()}):
        pass
    return {" ".join(said): weight for said, weight in expand(root, known).items()}


def random_expression(rng, depth, leaves):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(leaves)
    items = tuple(random_expression(rng, depth - 1, leaves) for _ in range(rng.randint(1, 3)))
    least = rng.randint(0, 2)
    weights = (rng.randint(1, 4), *(rng.randint(0, 4) for _ in items[1:]))
    repeat = Repeat(items[0], least, rng.choice([None, least, least + 1, least + 2]))
    return rng.choice([Sequence(items), Choice(items), Choice(items, weights), Permutation(items[:2]), repeat])


LEAVES = [A, A, B, B, C, Emit(("x",)), Emit(("y", "z")), EMPTY, VOID]


@pytest.fixture(params=["ample", "none"])
def effort(request, monkeypatch):
    """Cut the effort so that endless determinisations end soon, or so that the fallbacks are taken."""
    monkeypatch.setattr("atros.language.optimise._BASE_EFFORT", 3000 if request.param == "ample" else 0)
    monkeypatch.setattr("atros.language.optimise._EFFORT_PER_ARC", 1)


@pytest.mark.usefixtures("effort")
def test_random_grammars_match_their_naive_expansion():
    rng = random.Random(1)
    for _ in range(150):
        rules, callees = {"r": random_expression(rng, 2, LEAVES)}, {"$c": random_expression(rng, 1, LEAVES)}
        root = either(C, random_expression(rng, 3, [*LEAVES, Reference("r"), Call("$c")]))
        compiled = compile_grammar(root, rules, callees)
        assert sentences(compiled, LONGEST) == pytest.approx(expand_with_rules(root, rules | callees), abs=1e-4)


@pytest.mark.usefixtures("effort")
@pytest.mark.parametrize("direction", [1, -1], ids=["right", "left"])
def test_random_mutual_recursion_matches_its_naive_expansion(direction):
    rng = random.Random(2)
    references = [Reference(name) for name in "pqr"]

    def branch():
        use = rng.choice(references)
        return Sequence((random_expression(rng, 1, LEAVES), rng.choice([use, Repeat(use, 0, 1)]))[::direction])

    for _ in range(60):
        rules = {name: Choice((rng.choice([A, B]), branch(), branch()), (1, 2, 3)) for name in "pqr"}
        root = either(references[0], random_expression(rng, 2, [A, *references]))
        assert sentences(compile_grammar(root, rules), LONGEST) == pytest.approx(
            expand_with_rules(root, rules), abs=1e-4
        )


def test_prefixes_suffixes_and_loops_are_shared():
    loop = Repeat(either(A, B), 1)
    compiled = compile_grammar(either(then(C, A, loop), then(C, B, loop), then(C, B, A, Repeat(either(A, B)))))
    assert (compiled.state_count, len(compiled.label)) == (5, 8)  # c, a|b, (a|b)+, and the state after the end
    assert EPSILON_LABEL not in compiled.label


def test_outputs_stay_on_arcs_of_their_own():
    compiled = compile_grammar(then(A, Emit(("open",)), B, Emit(("close",))))
    assert sentences(compiled, 4) == {"a {open} b {close}": 0}
    assert set(compiled.label[compiled.output != 0]) == {EPSILON_LABEL}


def test_billions_of_sentences_take_few_states():
    rules = {f"r{n}": either(then(A, Reference(f"r{n + 1}")), then(B, Reference(f"r{n + 1}"))) for n in range(2000)}
    assert compile_grammar(Reference("r0"), rules | {"r40": EMPTY}).state_count == 42
    assert compile_grammar(Reference("r0"), rules | {"r2000": EMPTY}).state_count < 5000  # deeper than the stack
    assert compile_grammar(Permutation(tuple(map(Word, "abcdefghij")))).state_count == 2**10 + 1


def test_weighted_loops_that_cannot_be_determinised_keep_their_weights():
    root = either(then(Repeat(Choice((A, B), (1, 2))), C), then(Repeat(Choice((A, B), (3, 1))), B))
    compiled = compile_grammar(root)
    assert compiled.state_count < 10
    assert EPSILON_LABEL not in compiled.label
    assert sentences(compiled, LONGEST) == pytest.approx(expand_with_rules(root, {}), abs=1e-5)


def test_an_exponential_determinisation_is_given_up():
    assert compile_grammar(then(Repeat(either(A, B)), A, Repeat(either(A, B), 40, 40))).state_count < 50


def test_epsilons_stay_where_removing_them_would_square_the_size():
    compiled = compile_grammar(Sequence(tuple(Repeat(Word(f"w{n}"), 0, 1) for n in range(1000))))
    assert len(compiled.label) == 2001


def test_a_callee_may_be_empty():
    assert sentences(compile_grammar(either(A, Call("$names")), callees={"$names": VOID}), 2) == {"a": 0}


DOUBLING = {f"r{n}": then(Reference(f"r{n + 1}"), Reference(f"r{n + 1}")) for n in range(60)} | {"r60": A}
SELF = Reference("r0", "my.gram", 7)


@pytest.mark.parametrize(
    ("root", "rules", "callees", "message"),
    [
        (SELF, {"r0": either(C, then(A, SELF, B))}, {}, "my.gram:7: <r0> comes back inside itself"),
        (SELF, {"r0": either(C, then(A, SELF, Emit(("x",))))}, {}, "comes back"),
        (SELF, {"r0": either(C, then(A, Reference("q"))), "q": then(SELF, B)}, {}, "comes back"),
        (SELF, {"r0": Repeat(then(A, SELF))}, {}, "comes back"),
        (Reference("colour", "my.gram", 3), {"color": A}, {}, "my.gram:3: there is no rule <colour>; .* <color>"),
        (SELF, {"r0": then(A, SELF)}, {}, "no sentence is accepted"),
        (SELF, DOUBLING, {}, "over 5,000,000 items"),
        (Repeat(Repeat(A, 0, 10**6), 0, 10**6), {}, {}, "over 5,000,000 items"),
        (Permutation((A,) * 100), {}, {}, "over 5,000,000 items"),
        (Call("$c"), {}, {}, "called but not defined"),
        (Call("$c"), {}, {"$c": either(A, then(B, Call("$c")))}, "calls itself"),
        (then(A, Call("a")), {}, {"a": B}, "both a word and the name of a call"),
    ],
)
def test_refusals(root, rules, callees, message):
    with pytest.raises(AtrosError, match=message):
        compile_grammar(root, rules, callees)
