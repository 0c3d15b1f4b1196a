"""Learns a transducer that translates, from sentences and their translations."""

import warnings
from collections.abc import Mapping, Sequence

from atros.base.errors import AtrosWarning, require
from atros.language.transducer import Transducer
from atros.training.translator.categories import Categoriser, Category, find_categories
from atros.training.translator.giati import learn_giati
from atros.training.translator.ostia import learn_ostia
from atros.training.translator.pairs import Pair

ORDERS = {"giati": 5, "ostia": 2}  # the default of each method
# A word's probability is shared out among its translations, so more word ends must be kept than for an n-gram.
DECODING_SETTINGS = {"word_beam": 90}


def learn_translator(
    pairs: Sequence[Pair],
    language: str,
    method: str = "giati",
    order: int | None = None,
    categories: Mapping[str, Category] | None = None,
    find: bool = True,
) -> Transducer:
    """With `find`, categories found in the pairs come after the declared ones."""
    require(method in ORDERS, f"there is no method {method!r}; use {' or '.join(ORDERS)}")
    require(pairs, "there are no pairs to learn from; give each sentence a translation")
    declared = dict(categories or {})
    found = find_categories(pairs, language) if find else {}
    categoriser = Categoriser(declared | {name: found[name] for name in found if name not in declared})
    general = [categoriser.replace(pair) for pair in pairs]
    for name in declared:
        if not categoriser.seen[name]:
            message = f"no pair has a member of {name} on both sides, so it is left out"
            warnings.warn(message, AtrosWarning, stacklevel=2)
    learn = learn_giati if method == "giati" else learn_ostia
    return categoriser.link(learn(general, order or ORDERS[method]))
