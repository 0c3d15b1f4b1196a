"""Hub models that need neither a download nor PyTorch."""

from itertools import pairwise
from string import ascii_uppercase

import numpy as np

from atros.hub.alphabet import Alphabet
from atros.hub.ctc import model_of
from atros.hub.models import TranscribingModel

VOCABULARY = {token: output for output, token in enumerate(["<pad>", "<unk>", "|", "'", "Ñ", *ascii_uppercase])}
RECORDING = "tasks/home/synthetic-timer.flac"


def sure_of(outputs):
    """A string with a character for each frame, where _ is the blank."""
    indices = [VOCABULARY.get(output, 0) for output in outputs.upper()]
    return np.where(np.eye(len(VOCABULARY))[indices], np.float32(0), np.float32(-14))


def spelling(text):
    letters = "".join(letter + "_" * (letter == following) for letter, following in pairwise(f"{text}  "))
    return f"____{letters.replace(' ', '_|_')}____"


def ctc_model(outputs, language=""):
    """It gives the same outputs for any audio."""
    return model_of("fake", language, Alphabet(VOCABULARY, 0, 2), lambda _samples: sure_of(outputs), 16000, 320)


class Scribe:
    """It writes the same text for any audio, and notes the length of each."""

    def __init__(self, text):
        self.text = text
        self.seconds = []
        self.model = TranscribingModel.of("scribe", self)

    def check(self, task):
        pass

    def decode(self, samples, task, settings):
        return task.parse(self.transcribe(samples, task.language))

    def transcribe(self, samples, language):
        assert 0.01 < np.abs(samples).max() <= 1
        self.seconds.append(len(samples) / 16000)
        return self.text
