import pickle

import numpy as np
import pytest

from atros.base.texts import Texts


@pytest.mark.parametrize("words", [("a",), ("", "año", "", "три", "b")])
def test_texts_behave_as_their_tuple(words):
    texts = Texts(np.frombuffer("\0".join(words).encode(), np.uint8))
    places = range(-len(words), len(words))
    assert [texts[place] for place in places] == [words[place] for place in places]
    assert (tuple(texts), texts[1::2], pickle.loads(pickle.dumps(texts))) == (words, words[1::2], words)
    assert texts == words and texts != words[1:]
    with pytest.raises(IndexError):
        texts[len(words)]


def test_damage_shows_at_once():
    with pytest.raises(ValueError, match="utf-8"):
        Texts(np.frombuffer(b"a\0\xff", np.uint8))
