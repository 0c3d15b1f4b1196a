import pytest

from atros import AtrosError, Task
from atros.base.errors import AtrosWarning

TASK = """
intents:
  order:
    - say: "[{2..9:count}] [{size}] {drink} [<extras>]"
      translation: "%s"
rules:
  extras: "with {extra} [and {extra}]"
slots:
  size: [{say: large, translation: muy grande}]
  drink: [{say: coffee, translation: café}, Latte]
  extra: [{say: "[whole] milk", translation: leche}, {say: sugar, value: azúcar}]
"""


def load(folder, translation):
    (folder / "task.yaml").write_text(TASK % translation, "utf-8")
    return Task.load(folder)


def test_slots_move_and_take_their_words_with_them(tmp_path):
    task = load(tmp_path, "¿{count} {drink} {size} [con {extra} [y {extra}]]?")
    assert task.parse("latte").translation == "¿Latte?"
    assert task.parse("two coffee with sugar").translation == "¿2 café con azúcar?"
    result = task.parse("large coffee with whole milk and sugar")
    assert result.translation == "¿café muy grande con leche y azúcar?"
    assert [link.sources for link in result.alignment[1:6]] == [(1,), (0,), (0,), (), (3, 4)]


@pytest.mark.parametrize(
    ("translation", "cause"),
    [("un {drnk}", "no slot {drnk}.*drink"), ("un [{size}", "not closed"), ("un [buen]", "need a"), ("un }", "stray")],
)
def test_a_mistake_has_its_line(tmp_path, translation, cause):
    with pytest.raises(AtrosError, match=cause) as caught:
        load(tmp_path, translation)
    assert caught.value.line == 5


@pytest.mark.parametrize(("written", "closed"), [("¿{drink}.", "¿Latte?"), ("¡{drink}", "¡Latte!"), ("¿Sí? No.",) * 2])
def test_an_opening_mark_is_closed(tmp_path, written, closed):
    assert load(tmp_path, written).parse("latte").translation == closed


def test_a_template_left_untranslated_gets_a_warning(tmp_path):
    (tmp_path / "task.yaml").write_text("intents:\n  hi: [{say: hello, translation: hola}]\n  bye: [goodbye]")
    with pytest.warns(AtrosWarning, match=r"task\.yaml:3: this template has no translation"):
        Task.load(tmp_path)
