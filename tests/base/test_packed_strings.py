import pickle

import numpy as np
import pytest

from atros.base.packed_strings import PackedStrings


@pytest.mark.parametrize("words", [("a",), ("", "año", "", "три", "b")])
def test_texts_behave_as_their_tuple(words):
    strings = PackedStrings(np.frombuffer("\0".join(words).encode(), np.uint8))
    places = range(-len(words), len(words))
    assert [strings[place] for place in places] == [words[place] for place in places]
    assert (tuple(strings), strings[1::2], pickle.loads(pickle.dumps(strings))) == (words, words[1::2], words)
    assert strings == words and strings != words[1:]
    with pytest.raises(IndexError):
        strings[len(words)]


def test_damage_shows_at_once():
    with pytest.raises(ValueError, match="utf-8"):
        PackedStrings(np.frombuffer(b"a\0\xff", np.uint8))
