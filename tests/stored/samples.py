"""The stored samples, and speech for their models: a language in which each letter is a phone and each phone a tone."""

from pathlib import Path

import numpy as np

SAMPLES = Path(__file__).parent / "1"
RATE = 8000
PITCHES = {"D": 300, "O": 650, "R": 1100, "E": 1650, "M": 2300, "I": 3100}


def sung(text):
    """A tenth of a second for each letter or space, and two of silence at each end."""
    times = np.arange(RATE // 10) / RATE
    tones = np.concatenate([np.sin(2 * np.pi * PITCHES.get(letter, 0) * times) for letter in f"  {text.upper()}  "])
    hiss = np.random.RandomState(0).normal(0, 30, len(tones))  # the one generator that NumPy promises never to change
    return (8000 * tones + hiss).astype(np.int16)
