"""Runs a CTC network, such as wav2vec2, XLS-R, HuBERT or MMS, with the `transformers` library."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from atros.base.errors import AtrosError, require
from atros.base.native import Floats
from atros.features.frontend import FrontEnd
from atros.hub.alphabet import Alphabet
from atros.hub.models import CtcModel
from atros.hub.repository import Repository, require_packages
from atros.lexicon.lexicon import Lexicon

_ACOUSTIC_SCALE = 8.0  # the default language weight, so that its log probabilities count as the task's do
# Attention's memory grows with the square of the length, so long audio is heard in windows that overlap.
_WINDOW_FRAMES, _CONTEXT_FRAMES = 1500, 100
_SHORTEST_FRAMES = 5
_ONLY_LOCAL_DATA = {"local_files_only": True, "trust_remote_code": False}


def load(repository: Repository, name: str, adapter: str) -> CtcModel:
    """`adapter` chooses the language of a model that has several, as MMS does."""
    architectures = str(repository.json("config.json").get("architectures"))
    require("ForCTC" in architectures, "this is neither a CTC model nor Whisper; choose a model for speech recognition")
    _check_adapter(repository.json("vocab.json"), adapter)
    require_packages("torch", "transformers")
    repository.fetch()
    if adapter:
        repository.fetch([f"adapter.{adapter}.safetensors"])
    with _reading():
        alphabet = _alphabet(repository, adapter)
        network = _Network(repository, adapter)
    nothing = Lexicon.from_entries([])
    clock = FrontEnd(sample_rate=network.sample_rate, frame_rate=network.sample_rate / network.hop, window_seconds=0.04)
    parts = "", clock, alphabet.hmms(), None, None, nothing, nothing
    return CtcModel(*parts, acoustic_scale=_ACOUSTIC_SCALE, name=name, alphabet=alphabet, log_probabilities=network)


def _check_adapter(vocabulary: dict[str, Any], adapter: str) -> None:
    languages = [name for name, tokens in vocabulary.items() if isinstance(tokens, dict)]
    if adapter:
        require(adapter in languages, f"this model has no adapter for '{adapter}'; use a code from its vocab.json")


def _alphabet(repository: Repository, adapter: str) -> Alphabet:
    """The tokenizer's padding is the blank, since that is what the library drops when it decodes."""
    from transformers import AutoTokenizer, Wav2Vec2CTCTokenizer

    options = {"target_lang": adapter} if adapter else {}
    tokenizer = AutoTokenizer.from_pretrained(repository.folder, **_ONLY_LOCAL_DATA, **options)
    is_spelt = isinstance(tokenizer, Wav2Vec2CTCTokenizer)
    require(is_spelt, "this model's outputs are not single letters; choose one whose outputs are")
    vocabulary = tokenizer.encoder
    blank = vocabulary.get(tokenizer.pad_token, tokenizer.pad_token_id)
    return Alphabet(vocabulary, blank, vocabulary.get(tokenizer.word_delimiter_token))


class _Network:
    def __init__(self, repository: Repository, adapter: str) -> None:
        import torch
        from transformers import AutoFeatureExtractor, AutoModelForCTC

        self._extractor = AutoFeatureExtractor.from_pretrained(repository.folder, **_ONLY_LOCAL_DATA)
        options = {"target_lang": adapter, "ignore_mismatched_sizes": True} if adapter else {}
        self._module = AutoModelForCTC.from_pretrained(
            repository.folder, use_safetensors=True, dtype=torch.float32, **_ONLY_LOCAL_DATA, **options
        ).eval()
        self.sample_rate: int = self._extractor.sampling_rate
        second, two_seconds = (len(self._run(np.zeros(n * self.sample_rate // 2, np.float32))) for n in (1, 2))
        self.hop = round(self.sample_rate / 2 / (two_seconds - second))

    def __call__(self, samples: Floats) -> Floats:
        samples = np.pad(samples, (0, max(_SHORTEST_FRAMES * self.hop - len(samples), 0)))
        frames = len(samples) // self.hop
        if frames <= _WINDOW_FRAMES + 2 * _CONTEXT_FRAMES:
            return self._run(samples)
        parts = []
        for first in range(0, frames, _WINDOW_FRAMES):
            lead = min(first, _CONTEXT_FRAMES)
            window = samples[(first - lead) * self.hop : (first + _WINDOW_FRAMES + _CONTEXT_FRAMES) * self.hop]
            parts.append(self._run(window)[lead : lead + _WINDOW_FRAMES])
        return np.concatenate(parts)

    def _run(self, samples: Floats) -> Floats:
        import torch

        inputs = self._extractor(samples, sampling_rate=self.sample_rate, return_tensors="pt")
        with torch.inference_mode():
            log_probabilities: Floats = self._module(**inputs).logits[0].log_softmax(-1).numpy()
        return log_probabilities


@contextmanager
def _reading() -> Iterator[None]:
    """The library has many kinds of error for a damaged file, and reports harmless things at length."""
    from transformers.utils import logging

    verbosity = logging.get_verbosity()
    had_bars = logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    except (AtrosError, MemoryError):
        raise
    except Exception as error:
        detail = str(error).partition("\n")[0].partition(". ")[0]
        raise AtrosError(f"transformers cannot read this model ({detail}); copy or download it again") from error
    finally:
        logging.set_verbosity(verbosity)
        if had_bars:
            logging.enable_progress_bar()
