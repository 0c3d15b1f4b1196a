"""Takes a training run from the user's files to a model and its report, and shows how it goes."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, Never

from tqdm import tqdm

from atros.acoustic.look_ahead import look_ahead_model
from atros.base import storage
from atros.base.errors import AtrosError, require
from atros.base.workers import Workers
from atros.cli import console
from atros.cli.training_inputs import commonest_rate, lexicon_and_language
from atros.confidence.words import Calibration
from atros.formats.corpora import read_corpus
from atros.lexicon.lexicon import Lexicon
from atros.model import Model
from atros.training.gmm.acoustics import SILENCE, Acoustics, front_end_for
from atros.training.gmm.confidence import calibration_for
from atros.training.gmm.plan import Options, decoding_scale, stages_for
from atros.training.gmm.recipe import train_stage
from atros.training.gmm.report import report
from atros.training.gmm.run import Run
from atros.training.gmm.segmenter import Segmenter
from atros.training.gmm.shards import Problem
from atros.training.gmm.transcripts import pronounce
from atros.training.neural.examples import ALIGNMENT, prepare_lessons
from atros.training.neural.neural import Neural
from atros.training.neural.noises import read_noises

_TITLES = {
    "mono": "monophones",
    "tri": "triphones",
    "lda": "LDA and MLLT",
    "sat": "speaker-adaptive training",
    "mmi": "boosted MMI",
}


class NeuralOptions(NamedTuple):
    noises: Sequence[Path]
    epochs: float
    width: int


class Trainer:
    def __init__(
        self, corpora: Sequence[str], dictionaries: Sequence[str], language: str | None, start: str | None, output: Path
    ) -> None:
        self._output, self._start = output, (model := Model.load(start, dictionaries) if start else None)
        if model and not (model.mixtures or model.network):
            raise AtrosError("this model cannot hear audio; start from one with Gaussians or a network", start)
        found = [read_corpus(path) for path in corpora]
        utterances = [utterance for corpus in found for utterance in corpus.utterances]
        lexicon, self._language = (
            (model.lexicon, model.language) if model else lexicon_and_language(dictionaries, language, utterances)
        )
        self._transcripts = pronounce(utterances, lexicon, self._language, model.letters if model else None)
        self._skipped = [Problem(*entry, "") for corpus in found for entry in corpus.skipped]
        self._skipped += self._transcripts.problems
        first = f" ({self._skipped[0].id}: {self._skipped[0].cause})" if self._skipped else ""
        require(self._transcripts.utterances, f"there is nothing to train on{first}")

    def train(self, options: Options, workers: Workers, keep: bool, neural: NeuralOptions | None) -> dict[str, str]:
        stages = [] if self._start else [stage for stage in stages_for(options) if stage.grows or not neural]
        utterances, finish = self._transcripts.utterances, self._neural_stage(neural) if neural else None
        front_end = self._start.front_end if self._start else front_end_for(commonest_rate(utterances))
        run = Run(self._beside("work"), utterances, self._transcripts.lexicon, front_end, options, workers)
        with _bar("reading", len(utterances)) as bar:
            run.progress = bar.update
            run.extract()
        if done := run.record.finished:
            console.note(f"resuming after {_TITLES[done[-1]]}")
        remaining = stages[len(done) :]
        with _bar("", sum(stage.work(run.record.frames) for stage in remaining)) as bar:
            run.progress = bar.update
            for stage in remaining:
                bar.set_description(_TITLES[stage.name])
                if bar.disable:
                    console.note(f"training {_TITLES[stage.name]}")
                run.finish(stage, train_stage(run, stage, run.result_of(done[-1]) if done else None))

        model = finish(run) if finish else self._model(run, stages[-1].name)
        for stage in stages[: None if finish else -1] if keep else ():
            self._model(run, stage.name).save(self._beside(stage.name))
        model.save(self._output)
        summary = self._report(run, model)
        if not keep:
            run.clear()
            with suppress(OSError):  # it may hold files of the user's
                run.folder.rmdir()
        return summary

    def _model(self, run: Run, stage: str) -> Model:
        """A speaker-adaptive model keeps the stage before it, for speech that has not been adapted to."""
        plain, lexicon = run.result_of("lda" if stage == "sat" else stage), self._transcripts.lexicon
        segmenter = Segmenter.of(plain, run.spoken, scale := decoding_scale(sum(run.record.frames)))
        return Model(
            self._language,
            plain.front_end.with_prior(run.sample()),
            plain.hmms,
            plain.mixtures,
            look_ahead_model(plain.hmms, plain.mixtures),
            lexicon,
            fillers=Lexicon.from_entries([]),
            letters=self._transcripts.letters,
            adapted=run.result_of("sat").mixtures if stage in ("sat", "mmi") else None,
            acoustic_scale=scale,
            calibration=calibration_for(segmenter, run.held_out(plain.front_end), Calibration()),
        )

    def _neural_stage(self, options: NeuralOptions) -> Callable[[Run], Model]:
        """What can go wrong with PyTorch or the noises goes wrong now, before the long work."""
        require(find_spec("torch"), "--neural needs PyTorch; pip install 'atros[train]'")
        from atros.training.neural import recipe

        noises = read_noises(options.noises)

        def train(run: Run) -> Model:
            teacher = self._teacher(run)
            with _bar("aligning", ALIGNMENT.work(run.record.frames)) as bar:
                run.progress = bar.update
                targets, lessons = prepare_lessons(run, teacher)
            with _bar("the network", rounds := recipe.rounds_for(run, options.epochs)) as bar:
                if bar.disable:
                    console.note("training the network")
                start = teacher if isinstance(teacher, Neural) else options.width
                neural = recipe.train_network(run, targets, lessons, noises, start, rounds, bar.update)
            return Model(
                self._language,
                neural.front_end,
                neural.hmms,
                mixtures=None,
                look_ahead=None,
                lexicon=self._transcripts.lexicon,
                fillers=Lexicon.from_entries([]),
                letters=self._transcripts.letters,
                network=neural.network,
                acoustic_scale=neural.scale,
                calibration=recipe.calibrate_network(run, neural),
            )

        return train

    def _teacher(self, run: Run) -> Acoustics | Neural:
        if not (start := self._start):
            return run.result_of(run.record.finished[:3][-1])  # a kept run may have gone further than `lda`
        if start.network:
            return Neural(start.front_end, start.hmms, start.network, start.acoustic_scale)
        assert start.mixtures
        return Acoustics(start.front_end, start.hmms, start.mixtures)

    def _report(self, run: Run, model: Model) -> dict[str, str]:
        record, skipped, path = run.record, self._skipped + run.record.unreadable, self._beside("report.html")
        guessed = {word: " ".join(model.lexicon[word][0].phones) for word in self._transcripts.guessed}
        weights = sum(layer.weights.size for layer in model.network.layers) if model.network else 0
        size = f"{(model.mixtures.weights > 0).sum()} Gaussians" if model.mixtures else f"{weights} weights"
        summary = {
            "model": str(self._output),
            "speech": f"{sum(record.frames) * model.front_end.frame_seconds / 3600:.2f} hours",
            "size": f"{len(run.phones)} phones, {model.senones} senones, {size}",
            "would not align": str(len(record.suspect)),
            "skipped": str(len(skipped)),
            "guessed words": str(len(guessed)),
        }
        audio = {utterance.id: utterance.audio for utterance in run.utterances}
        suspect = [problem._replace(id=f"{problem.id} ({audio[problem.id]})") for problem in record.suspect]
        with storage.replacing(path) as draft:
            draft.write_text(report(summary, record.likelihoods, suspect, skipped, guessed), "utf-8", "replace")
        for problem in skipped[:3]:
            console.warning(f"skipped {problem.id}: {problem.cause}")
        is_tuned = self._start and self._start.network
        if not is_tuned and (unheard := sorted({*run.phones} - {*run.spoken.phone_names, SILENCE})):
            console.warning(f"no transcript has the phones {' '.join(unheard)}, so words with them will be heard badly")
        return summary | {"report": str(path)}

    def _beside(self, suffix: str) -> Path:
        return self._output.absolute().with_name(f"{self._output.name}.{suffix}")


def _bar(title: str, total: int) -> "tqdm[Never]":
    shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed} spent, {remaining} left"
    return tqdm(desc=title, total=total, bar_format=shape, smoothing=0.02, leave=False, disable=not sys.stderr.isatty())
