"""Diagonal Gaussian mixtures: continuous, phonetically tied and semi-continuous models in one shape."""

from dataclasses import dataclass

from atros.base.errors import require
from atros.base.native import Floats, Ints, is_bounded, within

_VARIANCES = 1e-15, 1e30  # beyond these, a distance or a density overflows


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Each senone weights the Gaussians of one codebook.

    A continuous model has a codebook for each senone, a phonetically tied one for each phone, a semi-continuous
    one a single codebook. The feature vector is cut into streams, which are mixed apart and then multiplied.
    A codebook with fewer Gaussians than the others is padded with ones of weight zero.
    """

    stream_widths: Ints
    means: Floats  # [codebook, density, dimension], the streams side by side
    variances: Floats
    codebook_of: Ints  # by senone
    weights: Floats  # [senone, stream, density], as probabilities

    def __post_init__(self) -> None:
        require(
            self.means.ndim == 3
            and self.means.size > 0
            and self.means.shape == self.variances.shape
            and self.stream_widths.ndim == self.codebook_of.ndim == 1
            and self.weights.shape == (len(self.codebook_of), len(self.stream_widths), self.means.shape[1])
            and within(self.stream_widths, 1, self.dimension + 1)
            and self.stream_widths.sum() == self.dimension
            and within(self.codebook_of, 0, len(self.means)),
            "the model's Gaussians and mixture weights do not fit together; take all its files from one model",
        )
        require(
            is_bounded(self.means) and within(self.variances, *_VARIANCES) and within(self.weights, 0, 2),
            "the model has a Gaussian or a mixture weight that is out of range; make the model again",
        )

    @property
    def dimension(self) -> int:
        return int(self.means.shape[2])
