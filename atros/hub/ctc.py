"""Runs a CTC network, such as wav2vec2, XLS-R, HuBERT or MMS, with the `transformers` library."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import yaml

from atros.acoustic.calibration import FOR_LETTERS
from atros.base.errors import AtrosError, require
from atros.base.native import Floats
from atros.base.text import read_text
from atros.features.frontend import FrontEnd
from atros.hub.alphabet import Alphabet
from atros.hub.models import CtcModel
from atros.hub.repository import Repository, require_packages
from atros.lexicon.lexicon import Lexicon

_ACOUSTIC_SCALE = 8.0  # the default language weight, so that its log probabilities count as the task's do
# Attention's memory grows with the square of the length, so long audio is heard in windows that overlap.
_WINDOW_FRAMES, _CONTEXT_FRAMES = 1500, 100
_SHORTEST_FRAMES = 5
_PROBE_SECONDS = 0.16  # for measuring the step, of which it is a multiple in all the usual networks
_INDEX = "model.safetensors.index.json"
_ONLY_LOCAL_DATA = {"local_files_only": True, "trust_remote_code": False}


def load(repository: Repository, name: str, adapter: str) -> CtcModel:
    """`adapter` chooses the language of a model that has several, as MMS does."""
    architectures = str(repository.json("config.json").get("architectures"))
    require("ForCTC" in architectures, "this is neither a CTC model nor Whisper; choose a model for speech recognition")
    _check_adapter(repository.json("vocab.json"), adapter)
    require_packages("torch", "transformers")
    repository.fetch()
    _refuse_pickles(repository)
    if adapter:
        repository.fetch([f"adapter.{adapter}.safetensors"])
    with reading():
        alphabet = _alphabet(repository, adapter)
        network = _Network(repository, adapter)
    return model_of(name, _language(repository, adapter), alphabet, network, network.sample_rate, network.hop)


def model_of(
    name: str, language: str, alphabet: Alphabet, network: Callable[[Floats], Floats], sample_rate: int, hop: int
) -> CtcModel:
    nothing = Lexicon.from_entries([])
    # The network has its own features. This front end gives only the rate and the step.
    clock = FrontEnd(
        sample_rate=sample_rate,
        frame_rate=sample_rate / hop,
        window_seconds=2 * hop / sample_rate,
        high_hz=sample_rate / 2,
    )
    return CtcModel(
        *(language, clock, alphabet.hmms(), None, None, nothing, nothing),
        acoustic_scale=_ACOUSTIC_SCALE,
        calibration=FOR_LETTERS,
        name=name,
        alphabet=alphabet,
        log_probabilities=network,
    )


def _refuse_pickles(repository: Repository) -> None:
    """The library would follow these names even when it is asked for safetensors."""
    files = [repository.json("config.json").get("transformers_weights", "model.safetensors")]
    if (repository.folder / _INDEX).exists():
        shards = repository.json(_INDEX).get("weight_map")
        files += shards.values() if isinstance(shards, dict) else ()
    is_safe = all(str(name).endswith((".safetensors", _INDEX)) for name in files)
    is_whole = not (repository.folder / "adapter_config.json").exists()
    require(is_safe, "this model names weights that are not safetensors, and those can run code; choose another")
    require(is_whole, "this is a PEFT adapter; merge it into its base model and give that")


def _check_adapter(vocabulary: dict[str, Any], adapter: str) -> None:
    languages = [name for name, tokens in vocabulary.items() if isinstance(tokens, dict)]
    cure = "end its name with a code from its vocab.json, as in hub:facebook/mms-1b-all:spa"
    require(not adapter or adapter in languages, f"this model has no adapter for '{adapter}'; {cure}")
    # It would otherwise listen for its default language, whatever the task's.
    require(adapter or len(languages) < 2, f"this model has an adapter for each language; {cure}")


def _language(repository: Repository, adapter: str) -> str:
    """The one that the model's card names. It is empty if that names none or several."""
    card = repository.folder / "README.md"
    if adapter or not card.is_file():
        return ""
    with suppress(AtrosError, yaml.YAMLError, LookupError, TypeError, ValueError):
        languages = yaml.load(read_text(card).split("---")[1], yaml.BaseLoader)["language"]
        (language, *others) = [languages] if isinstance(languages, str) else languages
        if not others and re.fullmatch(r"[a-z]{2}(-\w+)?", language):
            return str(language)
    return ""


def _alphabet(repository: Repository, adapter: str) -> Alphabet:
    """The tokenizer's padding is the blank, since that is what the library drops when it decodes."""
    from transformers import AutoTokenizer, Wav2Vec2CTCTokenizer

    options = {"target_lang": adapter} if adapter else {}
    tokenizer = AutoTokenizer.from_pretrained(repository.folder, **_ONLY_LOCAL_DATA, **options)
    is_spelt = isinstance(tokenizer, Wav2Vec2CTCTokenizer)
    require(is_spelt, "this model's outputs are not single letters; choose one whose outputs are")
    vocabulary = tokenizer.encoder
    blank = vocabulary.get(tokenizer.pad_token, tokenizer.pad_token_id)
    return Alphabet(vocabulary, blank, vocabulary.get(_delimiter(repository), vocabulary.get(" ")))


def _delimiter(repository: Repository) -> str:
    """The library's tokenizer comes back with its default, whichever one it was saved with."""
    name = "tokenizer_config.json"
    token = repository.json(name).get("word_delimiter_token") if (repository.folder / name).exists() else None
    return str(token.get("content") if isinstance(token, dict) else token or "|")


class _Network:
    def __init__(self, repository: Repository, adapter: str) -> None:
        import torch
        from transformers import AutoFeatureExtractor, AutoModelForCTC

        self._extractor = AutoFeatureExtractor.from_pretrained(repository.folder, **_ONLY_LOCAL_DATA)
        # The configuration could otherwise name an attention kernel on the hub, which is code.
        options = {"use_safetensors": True, "attn_implementation": "eager", "dtype": torch.float32}
        self._module, report = AutoModelForCTC.from_pretrained(
            repository.folder, output_loading_info=True, **_ONLY_LOCAL_DATA, **options
        )
        is_whole = all("masked_spec_embed" in name for name in report["missing_keys"])  # only training uses that
        require(is_whole, "some of this model's weights are missing; choose one that is fine-tuned for recognition")
        if adapter:
            self._module.load_adapter(adapter, use_safetensors=True, local_files_only=True)
        self._module.eval()
        self.sample_rate: int = self._extractor.sampling_rate
        probe = np.zeros(round(_PROBE_SECONDS * self.sample_rate), np.float32)
        self.hop = round(len(probe) / (len(self._run(np.tile(probe, 2))) - len(self._run(probe))))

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
def reading() -> Iterator[None]:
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
