"""The acoustic model, with all that belongs to it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from atros.acoustic.calibration import (
    MEANINGS_WITH_A_NETWORK,
    MEANINGS_WITH_GAUSSIANS,
    MEANINGS_WITH_PHONE_SCORES,
    Calibration,
    MeaningCalibration,
)
from atros.acoustic.hmms import Hmms
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.tdnn import NeuralNetwork
from atros.base import storage
from atros.base.bundled import bundled
from atros.base.cache import cached
from atros.base.errors import AtrosWarning, StrPath, blame, require
from atros.features.frontend import FrontEnd
from atros.formats import sphinx_wheel
from atros.lexicon.letters import LetterToSound
from atros.lexicon.lexicon import Lexicon

BUNDLED, SPHINX_EN_US = "en", "sphinx-en-us"
HUB_PREFIX = "hub:"
FOR_ANY_LANGUAGE = "hub:openai/whisper-small"

_KIND, _VERSION = "model", 2
_OUTSIDE_SCALE = 8.0  # the default language weight, so that a network's log probabilities count as the task's do


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """How a language sounds: its front end, phone HMMs, scorer and pronunciations. Open one with `Model.load`."""

    language: str  # such as "en"; empty if unknown
    front_end: FrontEnd
    hmms: Hmms
    mixtures: Mixtures | None  # None if it has a network, or is given its scores
    look_ahead: Mixtures | None  # cheap base phones, whose senones are phone * states + state
    lexicon: Lexicon
    fillers: Lexicon
    """The noise words other than silence, with their pronunciations."""
    network: NeuralNetwork | None = field(default=None, kw_only=True)
    adapted: Mixtures | None = field(default=None, kw_only=True)  # for features that fMLLR has fitted to their speaker
    acoustic_scale: float = field(default=1.0, kw_only=True)  # multiplies scores, so that one set of beams suits all
    calibration: Calibration = field(default_factory=Calibration, kw_only=True)
    letters: LetterToSound | None = None  # for words that the lexicon lacks; None for the language's own
    _free_text_model: "Model | None" = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        cure = "take all parts from one model"
        features = self.front_end.dimension
        senones = self.senones
        require(not (self.mixtures and self.network), "a model has Gaussians or a network, not both")
        scorer = self.mixtures or self.network
        takes = scorer.dimension if scorer else features
        require(features == takes, f"the front end gives {features} features and the scorer takes {takes}; {cure}")
        require(
            self.hmms.senone_count <= senones,
            f"the HMMs use {self.hmms.senone_count} senones and the scorer has {senones}; {cure}",
        )
        require(
            self.adapted is None or (self.adapted.dimension, len(self.adapted.codebook_of)) == (features, senones),
            f"the speaker-adaptive mixtures do not fit the others; {cure}",
        )
        require(
            self.network is None or len(self.network.first_output) == len(self.hmms.phones),
            f"the network and the HMMs have different phones; {cure}",
        )
        require(0 < self.acoustic_scale <= 100, f"the acoustic scale is {self.acoustic_scale}; make the model again")
        base_states = len(self.hmms.phones) * self.hmms.senones.shape[1]
        require(
            self.look_ahead is None
            or (self.look_ahead.dimension, len(self.look_ahead.codebook_of)) == (features, base_states),
            f"the look-ahead mixtures do not fit the HMMs and the front end; {cure}",
        )
        unknown = {*self.lexicon.phone_names, *self.fillers.phone_names} - {*self.hmms.phones}
        require(not unknown, f"the lexicon has phones that the HMMs lack ({' '.join(sorted(unknown))}); {cure}")
        unknown = {*(self.letters.phones if self.letters else ())} - {*self.hmms.phones}
        require(
            not unknown,
            f"letter-to-sound gives phones that the HMMs lack ({' '.join(sorted(unknown))}); "
            "learn it from a dictionary in the model's phones",
        )

    @property
    def senones(self) -> int:
        """The number of scores in a frame, as `Recognizer.decode_scores` expects them."""
        if self.mixtures:
            return len(self.mixtures.codebook_of)
        return len(self.network.log_priors) if self.network else self.hmms.senone_count

    @property
    def frame_seconds(self) -> float:
        """The step of the search."""
        return self.front_end.frame_seconds * (self.network.stride if self.network else 1)

    @property
    def meaning_calibration(self) -> MeaningCalibration:
        """Its own, or else the one that was fitted to a model of its kind."""
        if self.calibration.meaning:
            return self.calibration.meaning
        if self.mixtures:
            return MEANINGS_WITH_GAUSSIANS
        return MEANINGS_WITH_A_NETWORK if self.network else MEANINGS_WITH_PHONE_SCORES

    @property
    def free_text_model(self) -> "Model | None":
        return self._free_text_model

    def __repr__(self) -> str:
        return f"<Model {self.language!r}: {len(self.hmms.phones)} phones, {len(self.lexicon.words)} words>"

    @staticmethod
    def load(source: "Model | StrPath | None" = None, lexicon: StrPath | Sequence[StrPath] | None = None) -> "Model":
        """Open a model file, a Sphinx or HTK folder, or a model by name: `en` (the default) or `sphinx-en-us`.

        `hub:OWNER/NAME` is a CTC or Whisper model on the Hugging Face hub, which is downloaded once. A folder that
        holds such a model works too. Both need the extra `hub`.

        `lexicon` is one file or several. A dictionary adds words or replaces the model's pronunciations of them. A
        letter-to-sound file replaces the rules that guess unknown words.
        """
        model = source if isinstance(source, Model) else _open(BUNDLED if source is None else source)
        for path in map(Path, [lexicon] if isinstance(lexicon, str | PathLike) else lexicon or ()):
            with blame(path):
                if path.is_file() and storage.is_stored(path):
                    model = replace(model, letters=LetterToSound.load(path))
                else:
                    model = replace(model, lexicon=model.lexicon.updated(_dictionary(path, model.hmms.phones)))
        return model

    @staticmethod
    def for_scores(
        outputs: Sequence[str], silence: str, lexicon: StrPath, *, frame_seconds: float, ctc: bool = False
    ) -> "Model":
        """Make a model for `Recognizer.decode_scores`, to search the scores of a network of your own.

        `outputs` names the phone of each column. `silence` is the name of the silence or, with `ctc`, of the blank.
        `lexicon` is a dictionary in those phones. `frame_seconds` is the time from one row of scores to the next.
        """
        require(silence in outputs, f"{silence!r} is not among the outputs; name the silence or the blank")
        require(0.001 <= frame_seconds <= 0.1, f"frame_seconds is {frame_seconds}; use 0.001 to 0.1")
        hmms = Hmms.for_outputs(outputs, list(outputs).index(silence), ctc)
        nothing = Lexicon.from_entries([])
        clock = FrontEnd(frame_rate=1 / frame_seconds, window_seconds=2 * max(frame_seconds, 0.02))
        return Model.load(Model("", clock, hmms, None, None, nothing, nothing, acoustic_scale=_OUTSIDE_SCALE), lexicon)

    def save(self, path: StrPath) -> None:
        """Write the whole model as one file."""
        storage.save(self, path, _KIND, _VERSION)


def with_free_text_model(model: Model, source: Model | StrPath | None) -> Model:
    """Every task that is then joined with it has its free text heard again by `source`."""
    return model if source is None else replace(model, _free_text_model=Model.load(source))


def _open(source: StrPath) -> Model:
    if source == SPHINX_EN_US:
        return _from_sphinx(sphinx_wheel.acoustic_model_path(), sphinx_wheel.dictionary_path(), "en")
    if isinstance(source, str) and source.startswith(HUB_PREFIX):
        from atros.hub.loading import from_the_hub

        return from_the_hub(source, source.removeprefix(HUB_PREFIX))
    path = bundled("models/en/en.model") if source == BUNDLED else Path(source)
    with blame(path):
        name, _, adapter = (path.name, "", "") if path.exists() else path.name.partition(":")
        if (path.parent / name / "config.json").is_file() and not (path / "mdef").exists():
            from atros.hub.loading import from_a_folder

            return from_a_folder(path.parent / name, adapter)
        if path.is_dir():
            return _from_sphinx(path, _dictionary_in(path), "") if (path / "mdef").exists() else _from_htk(path)
        cure = f"give a model file, a Sphinx or HTK folder, en or {SPHINX_EN_US}, or else {HUB_PREFIX}OWNER/NAME"
        require(path.exists(), f"no such model; {cure}")
        return storage.load(Model, path, _KIND, _VERSION)


def _dictionary_in(folder: Path) -> Path | None:
    found = [path for path in folder.glob("[!.]*") if path.suffix.lower() in (".dict", ".dic")]
    if len(found) > 1:
        message = f"{folder}: none of its {len(found)} dictionaries is read by default; give one as the lexicon"
        warnings.warn(message, AtrosWarning, stacklevel=4)
    return found[0] if len(found) == 1 else None


# The readers are imported only on a miss, which keeps them out of every warm start.


def _from_sphinx(folder: Path, dictionary: Path | None, language: str) -> Model:
    def convert() -> tuple[Model, list[Path]]:
        from atros.acoustic.look_ahead import look_ahead_model
        from atros.formats.dictionary import read_dictionary
        from atros.formats.sphinx.model import read_sphinx_model
        from atros.lexicon.guessing import language_of

        front_end, hmms, mixtures, fillers = read_sphinx_model(folder)
        lexicon = read_dictionary(dictionary, hmms.phones) if dictionary else Lexicon.from_entries([])
        noises = {phone for phone in hmms.phones if phone == "SIL" or phone.startswith("+")} | {*fillers.phone_names}
        spoken = language or language_of({*hmms.phones} - noises)
        model = Model(spoken, front_end, hmms, mixtures, look_ahead_model(hmms, mixtures), lexicon, fillers)
        return model, [dictionary] if dictionary and dictionary.parent != folder else []

    return cached(Model, f"Sphinx model of language {language!r}", _VERSION, folder, convert)


def _from_htk(folder: Path) -> Model:
    """Not cached, since which files belong to the model is known only once they are read."""
    from atros.acoustic.look_ahead import look_ahead_model
    from atros.formats.htk.folder import model_files
    from atros.formats.htk.model import read_htk_model
    from atros.lexicon.guessing import language_of

    require(model_files(folder), "this folder has no mdef file and no HTK model file; give the folder that holds one")
    front_end, hmms, mixtures, lexicon, fillers = read_htk_model(folder)
    language = language_of({*hmms.phones} - {hmms.phones[hmms.silence], "sp", *fillers.phone_names})
    return Model(language, front_end, hmms, mixtures, look_ahead_model(hmms, mixtures), lexicon, fillers)


def _dictionary(path: Path, phones: tuple[str, ...]) -> Lexicon:
    def convert() -> tuple[Lexicon, list[Path]]:
        from atros.formats.dictionary import read_dictionary
        from atros.formats.htk.dictionary import is_htk_dictionary, lexicon_of, read_entries

        return lexicon_of(read_entries(path, phones)) if is_htk_dictionary(path) else read_dictionary(path, phones), []

    return cached(Lexicon, f"lexicon over {' '.join(phones)}", _VERSION, path, convert)
