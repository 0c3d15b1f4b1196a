import atros
from atros.training.translator import learn_translator
from atros.training.translator.pairs import Pair


def test_a_found_number_category_has_no_refusals_of_its_own():
    pairs = [Pair(("press", word), ("marque", str(n))) for n, word in enumerate(["one", "two", "three", "four"], 1)]
    task = atros.Task(learn_translator(pairs, "en"), language="en")
    assert task.parse("press fifty").translation == "marque 50"
    assert "does not know 'minus'" in task.parse("press minus two").reason  # as for any other word
    assert "does not know 'point'" in task.parse("press two point five").reason
