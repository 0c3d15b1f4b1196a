import pytest

from atros import AtrosError
from atros.language.meaning import Meaning, Span, fixed_slot, interpret


@pytest.mark.parametrize(
    ("symbols", "expected"),
    [
        (("+20", "+1", "]"), 21),
        (("+0.1", "+0.2", "]"), 0.3),
        (("+100", "+-99.9", "]"), 0.1),
        (("+1E+3", "+2.50", "+0.5", "]"), 1003),
        (("+999999999999999", "+1", "]"), 10**15),
        (("+-0.05", "$USD", "]money"), {"amount": -0.05, "currency": "USD"}),
        (('="a \\"b\\" \\\\ \\u0007\\n"', "~é", "]"), 'a "b" \\ \a\né'),
        (('={"a": [1, null, "]"]}', "]"), {"a": [1, None, "]"]}),
        (("~ÑB12", "___-__", "]"), "ÑB-12"),
        (("~0", "~07", "]"), "007"),
        (("=false", "]"), False),
        (("+0", "+-10", "]time"), "23:50"),
        (("+300", "+3", "]date"), "--03-03"),
        (("+20270303", "]date"), "2027-03-03"),
        (('="today"', "]date"), "today"),
    ],
)
def test_symbols_add_up_to_a_value(symbols, expected):
    [span] = interpret([(1, ("[x",)), (3, symbols)]).spans
    assert (span.slot, span.value, span.first, span.last) == ("x", expected, 1, 3)
    assert type(span.value) is type(expected)


def test_a_value_goes_to_the_innermost_slot_and_open_slots_are_dropped():
    spans = interpret([(0, ("[outer", *fixed_slot("inner", 5)))]).spans
    assert spans == [Span("inner", 5, first=0, last=0)]


def test_an_inside_tag_continues_only_its_neighbour():
    spans = interpret([(0, ("Bcity",)), (1, ("Icity",)), (3, ("Icity",))]).spans
    assert spans == [Span("city", None, 0, 2), Span("city", None, 3, 4)]


def test_intents_labels_and_refusals():
    assert interpret([(0, ("@stop", "#a")), (1, ("#b", "!too late"))]) == Meaning("stop", [], ["a", "b"], "too late")


def test_a_number_that_would_lose_digits_is_refused():
    assert "too many digits" in interpret([(0, ("[x", "+" + "9" * 20, "]"))]).refusal


@pytest.mark.parametrize(
    "symbol", ["+", "+1x", "+nan", "=", '="a', '=1, "accepted": true', "={]", "=tru", "|crc", "?x", ">a b"]
)
def test_a_damaged_symbol_is_an_error(symbol):
    with pytest.raises(AtrosError, match="damaged"):
        interpret([(0, ("[x", symbol, "]"))])
