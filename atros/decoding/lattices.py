"""From the link records of a search to a lattice, and from the lattice's paths back to backpointers."""

import numpy as np

from atros.confidence.segments import Segment
from atros.language.transducer import ANY_PHONE, NONE, Transducer, phrase_of
from atros.lattice import Lattice, numbered
from atros.search.decoder import Backpointer, Path
from atros.search.network import Network


def lattice_of(links: np.ndarray, network: Network) -> Lattice | None:
    """Its times are frames. There is none if no path is complete, or the search keeps no lattice."""
    if not len(links):
        return None
    transducer = network.transducer
    frames = np.zeros(links["target"][-1] + 1)
    frames[links["target"]] = links["frame"]
    arcs = links["arc"]

    is_spoken = (arcs != NONE) & (links["frame"] > frames[links["source"]])
    labels, label_index = np.unique(np.where(is_spoken, links["label"], NONE), return_inverse=True)
    texts = ["" if label == NONE else transducer.words[label] for label in labels.tolist()]
    words, word_of = numbered("", ["" if text == ANY_PHONE or phrase_of(text) else text for text in texts])

    said = np.where(arcs == NONE, 0, transducer.output[arcs]) if transducer.output.size else np.zeros(len(arcs), int)
    _, examples, output_index = np.unique(said, return_index=True, return_inverse=True)
    outputs, output_of = numbered((), [transducer.output_of(arcs[i]) if said[i] else () for i in examples])
    return Lattice(
        times=frames,
        word=word_of[label_index],
        output=output_of[output_index],
        words=words,
        outputs=outputs,
        language_weight=max(network.settings.language_weight, 1e-3),
        **{name: np.ascontiguousarray(links[name]) for name in ("source", "target", "acoustic", "language")},
    )


def path_of(links: np.ndarray, transducer: Transducer, language_weight: float) -> Path:
    """From the records of one path's links."""
    # A link pays for backing off after its word, and a backpointer for that before it.
    own = np.where(links["arc"] == NONE, 0, transducer.weight[links["arc"]]).astype(float)
    language = language_weight * (own + np.append(0, (links["language"] - own)[:-1]))
    weights = language + links["penalty"]
    scores = np.column_stack([weights, np.cumsum(language + links["acoustic"]), links["phone_loop"], links["silence"]])
    rows = zip(links[["frame", "label", "arc"]].tolist(), scores.tolist(), strict=True)
    return Path([Backpointer._make((*place, NONE, NONE, *values)) for place, values in rows], complete=True)


def with_posteriors(segments: list[Segment], lattice: Lattice, transducer: Transducer) -> list[Segment]:
    """Each word gets the probability that it is being said in its middle, and the lattice's density beside it."""
    spoken = {index: segment for index, segment in enumerate(segments) if segment.is_word and segment.frames}
    if not spoken:
        return segments
    rows = [(lattice.words.index(transducer.words[s.end.label]), s.before.frame, s.end.frame) for s in spoken.values()]
    word, start, end = np.array(rows).T
    starts, ends = lattice.times[lattice.source], lattice.times[lattice.target]
    place, link = np.nonzero((starts < end[:, None]) & (ends > start[:, None]) & (starts < ends))

    middle = (start + end)[place] / 2
    agrees = (lattice.word[link] == word[place]) & (starts[link] <= middle) & (middle < ends[link])
    posteriors = np.minimum(np.bincount(place, agrees * lattice.posteriors[link], len(word)), 1)

    competes = np.zeros((len(word), len(lattice.words)), bool)
    competes[place, lattice.word[link]] = True
    competes[np.arange(len(word)), word] = True
    logs = np.log(competes.sum(axis=1))[[0, *range(len(word)), -1]]
    densities = (logs[:-2] + logs[2:]) / 2

    segments = segments.copy()
    for index, posterior, density in zip(spoken, posteriors.tolist(), densities.tolist(), strict=True):
        segments[index] = segments[index]._replace(posterior=posterior, density=density)
    return segments
