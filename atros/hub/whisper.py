"""Runs Whisper with the `faster-whisper` library, and reads what it hears as the task's nearest sentence."""

import os
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from atros.base.errors import AtrosError, require
from atros.base.native import Floats
from atros.hub.models import TranscribingModel
from atros.hub.repository import Repository, require_packages
from atros.hub.whisper_conversion import runnable_folder
from atros.hub.whisper_words import spoken, timed
from atros.lexicon.number_words import base_language
from atros.parsing.correcting_parser import Hypothesis
from atros.parsing.results import rejected
from atros.result import NO_SPEECH, Result, Word, no_speech
from atros.search.settings import Settings
from atros.task import Task

_RATE, _WINDOW_SECONDS = 16000, 30
_BEAM = 5
_TOKENS_FOR_A_SECOND, _SPARE_TOKENS, _MOST_TOKENS = 20, 20, 224  # the limit cuts a loop short
_LIKELY_NO_SPEECH, _REPETITIVE = 0.6, 2.4  # Whisper's own thresholds: a probability, and a ratio of compression
_CODES = {"nb": "no", "iw": "he", "jv": "jw", "fil": "tl"}  # where Whisper's differ from the usual ones


class _Window(NamedTuple):
    """Up to 30 seconds of audio, as Whisper has heard them."""

    start: float
    frames: int
    encoded: Any
    tokenizer: Any
    hypotheses: list[Hypothesis]  # best first


def load(repository: Repository, name: str) -> TranscribingModel:
    require_packages("faster_whisper")
    from faster_whisper import WhisperModel

    folder = runnable_folder(repository)
    threads = 0 if "OMP_NUM_THREADS" in os.environ else min(os.cpu_count() or 1, 4)  # at 0, the library reads that
    try:
        network = WhisperModel(str(folder), device="cpu", compute_type="int8", cpu_threads=threads)
    except MemoryError:
        raise
    except Exception as error:  # the tokenizer's errors have no narrower class
        raise AtrosError(f"the model in {folder} is damaged ({error}); delete it and get it again") from error
    return TranscribingModel.of(name, Whisper(network), "" if network.model.is_multilingual else "en", _RATE)


class Whisper:
    def __init__(self, network: Any) -> None:
        self._network = network

    def check(self, task: Task) -> None:
        self._code(task.language)

    def transcribe(self, samples: Floats, language: str) -> str:
        windows = self._windows(samples, language)
        return " ".join(word for window in windows for word in self._spoken(window))

    def decode(self, samples: Floats, task: Task, settings: Settings) -> Result:
        is_dictation = task.transducer.is_dictation
        windows = self._windows(samples, task.language or ("" if is_dictation else "en"))
        if not windows:
            return no_speech()
        heard = [word for window in windows for word in self._timed_words(window)]
        if is_dictation:
            return _dictated([word for window in windows for word in self._spoken(window)], heard, settings)
        parser = task.correcting_parser(settings)
        if len(windows) == 1:
            result = parser.parse_hypotheses(windows[0].hypotheses, partial(self._log_probability, windows[0]))
        else:
            result = parser.parse_hypotheses([Hypothesis(" ".join(window.hypotheses[0].text for window in windows))])
        alternatives = (timed(result, heard),) if settings.nbest else ()
        return replace(timed(result, heard), alternatives=alternatives)

    def _code(self, language: str) -> str:
        code = _CODES.get(base_language(language), base_language(language))
        is_known = code in self._network.supported_languages and (
            code == "en" or self._network.hf_tokenizer.token_to_id(f"<|{code}|>") is not None
        )
        require(is_known, f"this Whisper model does not know the language '{language}'; use a code such as es or de")
        return code

    def _windows(self, samples: Floats, language: str) -> list[_Window]:
        """Only those with speech. Without a language, Whisper tells it."""
        windows = (self._heard(samples[first:last], first / _RATE, language) for first, last in _cuts(samples))
        return [window for window in windows if window]

    def _heard(self, samples: Floats, start: float, language: str) -> _Window | None:
        from faster_whisper.audio import pad_or_trim
        from faster_whisper.tokenizer import Tokenizer
        from faster_whisper.transcribe import get_compression_ratio

        network = self._network
        features = network.feature_extractor(samples)[:, :-1]
        encoded = network.encode(pad_or_trim(features))
        if not language and network.model.is_multilingual:
            language = network.model.detect_language(encoded)[0][0][0].strip("<|>")
        tokenizer = Tokenizer(network.hf_tokenizer, network.model.is_multilingual, "transcribe", self._code(language))
        most_tokens = min(_SPARE_TOKENS + int(_TOKENS_FOR_A_SECOND * len(samples) / _RATE), _MOST_TOKENS)
        (found,) = network.model.generate(
            encoded,
            [network.get_prompt(tokenizer, [], without_timestamps=True)],
            beam_size=_BEAM,
            num_hypotheses=_BEAM,
            max_length=2 * most_tokens,  # the library keeps one half for a prompt
            return_scores=True,
            return_no_speech_prob=True,
        )
        hypotheses = [
            Hypothesis(tokenizer.decode(tokens).strip(), score * len(tokens))
            for tokens, score in zip(found.sequences_ids, found.scores, strict=True)
        ]
        text = hypotheses[0].text
        is_invented = found.no_speech_prob > _LIKELY_NO_SPEECH or get_compression_ratio(text) > _REPETITIVE
        if is_invented or not any(map(str.isalnum, text)):
            return None
        return _Window(start, features.shape[1], encoded, tokenizer, hypotheses)

    def _log_probability(self, window: _Window, text: str) -> float:
        """The library gives none for the end of the text, so a full stop stands for that."""
        tokens = window.tokenizer.encode(f" {text}{'.' if text[-1:].isalnum() else ''}")[:_MOST_TOKENS]
        (aligned,) = self._network.model.align(window.encoded, window.tokenizer.sot_sequence, [tokens], window.frames)
        return float(np.log(np.maximum(aligned.text_token_probs, 1e-30)).sum())

    def _timed_words(self, window: _Window) -> list[Word]:
        tokens = window.tokenizer.encode(" " + window.hypotheses[0].text)
        (words,) = self._network.find_alignment(window.tokenizer, [tokens], window.encoded, window.frames)
        return [
            Word(
                word=" ".join(spoken(word["word"], window.tokenizer.language_code)),
                start=window.start + float(word["start"]),
                end=window.start + float(word["end"]),
                confidence=float(word["probability"]),
            )
            for word in words
        ]

    def _spoken(self, window: _Window) -> list[str]:
        return spoken(window.hypotheses[0].text, window.tokenizer.language_code)


def _cuts(samples: Floats) -> list[tuple[int, int]]:
    """Spans that hold all the speech and fit a window. Whisper invents words for whatever else it is given."""
    from faster_whisper.vad import VadOptions, get_speech_timestamps

    options = VadOptions(max_speech_duration_s=_WINDOW_SECONDS, min_silence_duration_ms=500)
    speech = get_speech_timestamps(samples, options)
    if len(samples) <= _WINDOW_SECONDS * _RATE:
        return [(0, len(samples))] if speech else []
    cuts: list[tuple[int, int]] = []
    for span in speech:
        fits = cuts and span["end"] - cuts[-1][0] <= _WINDOW_SECONDS * _RATE
        cuts.append((cuts.pop()[0] if fits else span["start"], span["end"]))
    return cuts


def _dictated(words: list[str], heard: list[Word], settings: Settings) -> Result:
    """Whisper is its own language model, so the task's n-gram has no part."""
    result = Result(text=" ".join(words), words=tuple(Word(word=word) for word in words), accepted=True)
    result = timed(result, heard, with_confidences=True)
    if not words:
        return rejected(result, NO_SPEECH)
    result = replace(result, confidence=round(float(np.mean([word.confidence for word in result.words])), 4))
    if result.confidence < 1 - settings.sensitivity:
        result = rejected(result, "the words are too doubtful")
    return replace(result, alternatives=(result,) if settings.nbest else ())
