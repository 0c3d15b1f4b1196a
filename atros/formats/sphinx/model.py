"""A Sphinx acoustic model folder."""

from pathlib import Path
from typing import NamedTuple

from atros.acoustic.hmms import Hmms
from atros.acoustic.mixtures import Mixtures
from atros.base.errors import AtrosError, blame, require
from atros.base.text import read_text
from atros.features.frontend import FrontEnd
from atros.formats.dictionary import read_dictionary
from atros.formats.sphinx.features import read_feature_params
from atros.formats.sphinx.hmms import read_hmms
from atros.formats.sphinx.mdef import read_mdef
from atros.formats.sphinx.mixtures import read_mixtures
from atros.lexicon.lexicon import Lexicon


class SphinxModel(NamedTuple):
    front_end: FrontEnd
    hmms: Hmms
    mixtures: Mixtures
    fillers: Lexicon


def read_sphinx_model(folder: Path) -> SphinxModel:
    for name in "mdef", "means", "variances", "transition_matrices":
        if not (folder / name).is_file():
            raise AtrosError(f"this folder has no {name} file; give the folder of a whole Sphinx model", folder)
    front_end, stream_widths = read_feature_params(folder)
    definition = read_mdef(folder / "mdef")
    hmms, mixtures = read_hmms(folder, definition), read_mixtures(folder, definition)
    with blame(folder / "feat.params"):
        require(
            list(stream_widths) == mixtures.stream_widths.tolist(),
            f"these settings give streams of {list(stream_widths)} features and the means have "
            f"{mixtures.stream_widths.tolist()}; take all files from one model",
        )
    return SphinxModel(front_end, hmms, mixtures, _read_fillers(folder / "noisedict", hmms))


def _read_fillers(path: Path, hmms: Hmms) -> Lexicon:
    """The noise words. Silence and the sentence marks are left out: the search supplies those itself."""
    entries = read_dictionary(path, hmms.phones).entries() if path.exists() and read_text(path).strip() else ()
    silence = (hmms.phones[hmms.silence],)
    return Lexicon.from_entries((word, variant) for word, variant in entries if variant.phones != silence)
