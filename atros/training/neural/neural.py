"""The part of a model that neural training makes."""

from typing import NamedTuple

from atros.acoustic.hmms import Hmms
from atros.acoustic.scorer import matrix_scorer
from atros.acoustic.tdnn import NeuralNetwork, NeuralStream
from atros.base.native import Floats
from atros.features.frontend import FrontEnd
from atros.lexicon.lexicon import Lexicon
from atros.training.gmm.segmenter import Segmenter


class Neural(NamedTuple):
    front_end: FrontEnd
    hmms: Hmms
    network: NeuralNetwork
    scale: float

    def scores(self, features: Floats) -> Floats:
        return NeuralStream(self.network, self.scale).feed(features, last=True)

    def segmenter(self, lexicon: Lexicon) -> Segmenter:
        """It takes scores for frames."""
        return Segmenter(self.hmms, matrix_scorer(len(self.network.log_priors)), lexicon)
