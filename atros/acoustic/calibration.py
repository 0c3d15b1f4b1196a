"""The weights that turn a model's scores into confidence. c_kernels/results/confidence.c says what they weigh."""

from dataclasses import dataclass

import numpy as np

from atros.base.errors import require
from atros.base.native import Fields, is_bounded

_DAMAGED = "the model's confidence calibration is damaged; make the model again"


@dataclass(frozen=True)
class MeaningCalibration:
    """For whole meanings. One regression looks for a fault in one place, and the other for a poor fit throughout."""

    posterior_scale: float  # multiplies acoustic scores where meanings are compared
    local: tuple[float, ...]
    overall: tuple[float, ...]

    def __post_init__(self) -> None:
        is_whole = (len(self.local), len(self.overall)) == (4, 4) and is_bounded([*self.local, *self.overall])
        require(is_whole and 0 < self.posterior_scale <= 100, _DAMAGED)

    @property
    def native_fields(self) -> Fields:
        weights = {"local": np.array(self.local, float), "overall": np.array(self.overall, float)}
        return weights | {"posterior_scale": self.posterior_scale}


@dataclass(frozen=True)
class Calibration:
    """Logistic weights for each kind of evidence. The defaults were fitted to `sphinx-en-us`."""

    word: tuple[float, ...] = (-1.402, 0.16, 0.679)
    speech: tuple[float, ...] = (1.983, 1.394, 2.355)
    sentence: tuple[float, ...] = ()  # only format 1 has these; `meaning` has taken their place
    keyword: tuple[float, ...] = (-0.6, 2.0)
    voice: tuple[float, ...] = (-1.603, 1.373)
    dictation: tuple[float, ...] = (1.496, 0.066, 0.548, 0.012, -0.603)
    meaning: MeaningCalibration | None = None  # None for the default of the model's kind

    def __post_init__(self) -> None:
        parts = self.word, self.speech, self.keyword, self.voice, self.dictation
        require(tuple(map(len, parts)) == (3, 3, 2, 2, 5) and np.isfinite(np.concatenate(parts)).all(), _DAMAGED)

    @property
    def native_fields(self) -> Fields:
        """Without those for meanings."""
        names = "word", "speech", "keyword", "voice", "dictation"
        return {name: np.array(getattr(self, name), float) for name in names}


# For models that have none of their own. docs/methods/confidence.md says what each was fitted to.
MEANINGS_WITH_A_NETWORK = MeaningCalibration(0.071, (9.368, -0.656, -0.347, 0.181), (2.042, 0.157, 0.354, -0.231))
MEANINGS_WITH_GAUSSIANS = MeaningCalibration(0.054, (6.22, -0.626, -0.004, 0.218), (1.492, 0.289, 1.368, -0.086))
MEANINGS_WITH_PHONE_SCORES = MeaningCalibration(0.054, (10.314, -0.659, -0.086, 0.041), (2.13, 0.087, 0.176, -0.08))

# Fitted to the bundled model.
FOR_NETWORKS = Calibration(
    word=(-1.992, 0.108, 0.79),
    speech=(1.868, 0.52, 0.594),
    keyword=(0.0, 0.8),
    voice=(0.296, 0.43),
    dictation=(0.457, 0.046, 0.636, 0.023, -0.497),
    meaning=MEANINGS_WITH_A_NETWORK,
)

# Fitted to wav2vec2-base-960h by benchmarks/ctc.py, which leaves those for keywords and for a voice as they are above.
FOR_LETTERS = Calibration(
    word=(-1.907, 0.122, 0.835),
    speech=(2.291, 0.291, 0.593),
    keyword=FOR_NETWORKS.keyword,
    voice=FOR_NETWORKS.voice,
    dictation=(0.435, 0.355, 0.531, 0.143, -0.565),
    meaning=MeaningCalibration(0.054, (10.297, -0.706, -0.178, 0.137), (2.106, 0.095, 0.01, -0.24)),
)
