"""What another decoder needs of a model and a task: the network for a static graph, and the scores of frames."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from atros.acoustic.scorer import gaussian_scorer
from atros.audio import Audio
from atros.base.errors import AtrosWarning, require
from atros.base.native import Floats
from atros.decoding.engine import BaseEngine
from atros.decoding.frames import FrameSource
from atros.decoding.free_text import ngrams_of, with_ngrams
from atros.decoding.vocabulary import fillers_for
from atros.language.meaning import REFUSE
from atros.language.transducer import ANY_PHONE, NONE, SYMBOL_SEPARATOR, Transducer
from atros.model import Model
from atros.search.pronunciations import Pronunciations
from atros.search.settings import Settings


def write_static_graph(engine: BaseEngine, folder: Path) -> None:
    """Of the task's own sentences, without phrasing or competitors. It warns of what the graph has lost."""
    from atros.formats.hclg.graph import write_hclg

    task, model, settings = engine.task, engine.model, engine.settings
    require(not task.spotting, "keywords are found by their confidence, which a static graph lacks; give a grammar")
    network = engine.in_c("make a static graph").network
    transducer = with_ngrams(task.transducer, ngrams_of(task))
    fillers = fillers_for(task, model, engine.lexicon, settings)
    pronunciations = Pronunciations(transducer, engine.lexicon, fillers, model.hmms, settings)
    write_hclg(replace(network, transducer=transducer, pronunciations=pronunciations), folder)
    for loss in _losses(transducer):
        warnings.warn(f"{folder}: {loss}", AtrosWarning, stacklevel=2)


def _losses(transducer: Transducer) -> list[str]:
    symbols = (symbol for output in transducer.outputs for symbol in output.split(SYMBOL_SEPARATOR))
    losses = ["a static graph gives only words and has no confidence, so any speech becomes a sentence of the task"]
    if any(symbol.startswith(REFUSE) for symbol in symbols):
        losses.append("what the task refuses is left out, and will be heard as something that it allows")
    if (transducer.backoff != NONE).any():
        losses.append("back-off has become epsilon arcs, so some sentences score better than in the task")
    _, arcs = transducer.reached(np.array([transducer.start]))  # free text leaves an unused wildcard behind
    if transducer.labels.get(ANY_PHONE, NONE) in transducer.label[arcs]:
        losses.append(f"a wildcard gives {ANY_PHONE} for each of its phones, and not its time span")
    return losses


def frame_scores(model: Model, audio: Audio, sample_rate: int | None = None) -> Floats:
    """As [frame, senone], with the acoustic scale applied."""
    require(type(model) is Model, "a hub model gives no senone scores; choose another with --model")
    source = FrameSource(model, Settings.quiet_db)
    frames, _ = source.utterance(source.samples(audio, sample_rate))
    if model.mixtures:
        frames = gaussian_scorer(model.mixtures, scale=model.acoustic_scale).score(frames).T
    return np.ascontiguousarray(frames[:, : model.senones])
