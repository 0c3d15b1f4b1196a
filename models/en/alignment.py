"""Aligns speech with the network that training starts from."""

from collections.abc import Sequence

import numpy as np
from variants import with_variants

from atros import Model
from atros.formats.corpora.manifest import Utterance
from atros.training.gmm.transcripts import pronounce
from atros.training.neural.neural import Neural
from atros.training.neural.targets import Lessons, outputs_of, read_recording


def align(utterances: Sequence[Utterance], model: Model, dropped: float) -> Lessons:
    """Utterances that cannot be aligned are left out, and so is the share `dropped` that fits worst."""
    assert model.network
    teacher = Neural(model.front_end, model.hmms, model.network, model.acoustic_scale)
    transcripts = pronounce(utterances, with_variants(model.lexicon), model.language, model.letters)
    words = {word for utterance in transcripts.utterances for word in (utterance.text or "").split()}
    segmenter = teacher.segmenter(transcripts.lexicon.only(words))
    silence = model.network.first_output[model.hmms.silence]

    aligned = []
    for utterance in transcripts.utterances:
        assert utterance.audio and utterance.text
        samples = read_recording(utterance.audio, utterance.span)
        scores = teacher.scores(model.front_end.features(samples.astype(np.float32)))
        segments, _ = segmenter.search(utterance.text, scores)
        if not len(segments):
            continue
        outputs = outputs_of(segments, model.hmms)
        # How far the transcript falls short of the best outputs, for each frame of its speech.
        triphones = scores[:, len(model.hmms.phones) :]
        shortfall = triphones.max(axis=1) - triphones[np.arange(len(outputs)), outputs]
        misfit = shortfall.sum() / np.count_nonzero(outputs != silence)
        aligned.append((misfit, samples, outputs.repeat(model.network.stride)))

    aligned.sort(key=lambda entry: entry[0])
    kept = aligned[: round((1 - dropped) * len(aligned))]
    return Lessons.of([samples for _, samples, _ in kept], [outputs for _, _, outputs in kept])
