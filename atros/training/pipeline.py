"""Trains an acoustic model, from the user's files to the model and its report."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, Protocol

from atros.acoustic.calibration import Calibration
from atros.acoustic.look_ahead import look_ahead_model
from atros.audio import native_rate
from atros.base import storage
from atros.base.errors import AtrosError, AtrosWarning, require
from atros.base.native import Shorts
from atros.base.workers import Workers
from atros.formats.corpora import read_corpus
from atros.formats.corpora.corpus import Corpus, Utterance
from atros.hub.models import HubModel
from atros.lexicon.lexicon import Lexicon
from atros.model import Model
from atros.training.gmm.acoustics import SILENCE, Acoustics, front_end_for
from atros.training.gmm.confidence import calibration_for
from atros.training.gmm.plan import Options, Stage, decoding_scale, stages_for
from atros.training.gmm.recipe import train_stage
from atros.training.gmm.run import Run
from atros.training.gmm.segmenter import Segmenter
from atros.training.gmm.shards import Problem
from atros.training.labelling import Labeller
from atros.training.neural.distortions import read_noises
from atros.training.neural.examples import ALIGNMENT, TdnnAcoustics, prepare_examples
from atros.training.report import report
from atros.training.transcripts import lexicon_and_language, pronounce

_FILES_TO_SAMPLE = 50  # for their sample rates
_TITLES = {
    "mono": "monophones",
    "tri": "triphones",
    "lda": "LDA and MLLT",
    "sat": "speaker-adaptive training",
    "mmi": "boosted MMI",
    "mpe": "minimum phone error",
}


class Monitor(Protocol):
    """Is told how training goes."""

    def progress(self, title: str, total: int) -> AbstractContextManager[Callable[[int], object]]:
        """Spans a long piece of work. The function that it gives is called with each amount done."""

    def stage(self, title: str) -> None:
        """A model begins to be trained, within that piece of work."""

    def note(self, message: str) -> None: ...

    def warning(self, message: str) -> None: ...


class TdnnOptions(NamedTuple):
    noises: Sequence[Path]  # folders
    epochs: float
    width: int


class Trainer:
    """Reads and checks the inputs as it is made.

    `start` names a model that aligns in place of new Gaussians. A network of another language cannot align, so it is
    the source of a transfer instead. `labeller` names a hub model, for the recordings that have no transcript.
    """

    def __init__(
        self,
        corpora: Sequence[str],
        dictionaries: Sequence[str],
        language: str | None,
        start: str | None,
        output: Path,
        monitor: Monitor,
        labeller: str | None = None,
    ) -> None:
        self._output = output
        self._monitor = monitor
        self._start, self._source = _starting_models(start, language, dictionaries)
        model = self._start
        found = [read_corpus(path, untranscribed=bool(labeller)) for path in corpora]
        utterances = [utterance for corpus in found for utterance in corpus.utterances if utterance.text]
        self._model_labelled = ""
        if labeller:
            bare = [utterance for corpus in found for utterance in corpus.utterances if not utterance.text]
            labelled = self._label(bare, labeller, model.language if model else language or "")
            found.append(labelled)
            utterances += labelled.utterances
            self._model_labelled = f"{len(labelled.utterances)} of {len(utterances)} recordings, by {labeller}"
        if model:
            self._language = model.language
            self._transcripts = pronounce(utterances, model.lexicon, model.language, model.letters)
        else:
            lexicon, self._language = lexicon_and_language(dictionaries, language, utterances)
            self._transcripts = pronounce(utterances, lexicon, self._language)
        self._skipped = [Problem(*entry, "") for corpus in found for entry in corpus.skipped]
        self._skipped += self._transcripts.problems
        first = f" ({self._skipped[0].id}: {self._skipped[0].cause})" if self._skipped else ""
        require(self._transcripts.utterances, f"there is nothing to train on{first}")

    def train(self, options: Options, workers: Workers, keep: bool, tdnn: TdnnOptions | None) -> dict[str, str]:
        """Writes the model and the report, and returns a summary. It resumes from the run folder, if there is one."""
        # What can go wrong with PyTorch or the noises should go wrong before the long work.
        require(not tdnn or find_spec("torch"), "--neural needs PyTorch; pip install 'atros[train]'")
        noises = read_noises(tdnn.noises) if tdnn else []
        stages = [] if self._start else [stage for stage in stages_for(options) if stage.grows or not tdnn]

        run = self._extract_features(options, workers)
        self._train_gmms(run, stages)
        model = self._train_tdnn(run, tdnn, noises) if tdnn else self._gmm_model(run, stages[-1].name)
        if keep:
            for stage in stages if tdnn else stages[:-1]:
                self._gmm_model(run, stage.name).save(self._beside(stage.name))
        model.save(self._output)
        summary = self._report(run, model)
        if not keep:
            run.clear()
            with suppress(OSError):  # it may hold files of the user's
                run.folder.rmdir()
        return summary

    def _label(self, utterances: list[Utterance], name: str, language: str) -> Corpus:
        labeller = Labeller(name, language, self._beside("labels.jsonl"))
        with self._monitor.progress("labelling", len(utterances)) as progress:
            return labeller.label(utterances, progress)

    def _extract_features(self, options: Options, workers: Workers) -> Run:
        utterances = self._transcripts.utterances
        front_end = self._start.front_end if self._start else front_end_for(_commonest_rate(utterances))
        run = Run(self._beside("work"), utterances, self._transcripts.lexicon, front_end, options, workers)
        with self._monitor.progress("reading", len(utterances)) as run.progress:
            run.extract()
        return run

    def _train_gmms(self, run: Run, stages: Sequence[Stage]) -> None:
        finished = run.record.finished
        titles = _TITLES | {"lda": "HDA and MLLT"} if run.options.hda else _TITLES
        if finished:
            self._monitor.note(f"resuming after {titles[finished[-1]]}")
        remaining = [stage for stage in stages if stage.name not in finished]
        with self._monitor.progress("", sum(stage.work(run.record.frames) for stage in remaining)) as run.progress:
            for stage in remaining:
                self._monitor.stage(titles[stage.name])
                previous = run.result_of(finished[-1]) if finished else None
                run.finish(stage, train_stage(run, stage, previous))

    def _gmm_model(self, run: Run, stage: str) -> Model:
        """A SAT model keeps the stage before it, for speech that has not been adapted to."""
        plain = run.result_of("lda" if stage == "sat" else stage)
        scale = decoding_scale(sum(run.record.frames))
        segmenter = Segmenter.of(plain, run.spoken, scale)
        return Model(
            self._language,
            plain.front_end.with_prior(run.sample()),
            plain.hmms,
            plain.mixtures,
            look_ahead_model(plain.hmms, plain.mixtures),
            self._transcripts.lexicon,
            fillers=Lexicon.from_entries([]),
            letters=self._transcripts.letters,
            adapted=run.result_of("sat").mixtures if stage in ("sat", "mmi", "mpe") else None,
            acoustic_scale=scale,
            calibration=calibration_for(segmenter, run.held_out(plain.front_end), Calibration()),
        )

    def _train_tdnn(self, run: Run, options: TdnnOptions, noises: Sequence[Shorts]) -> Model:
        from atros.training.neural import recipe

        teacher = self._teacher(run)
        with self._monitor.progress("aligning", ALIGNMENT.work(run.record.frames)) as run.progress:
            targets, examples = prepare_examples(run, teacher)
        rounds = recipe.rounds_for(run, options.epochs)
        start = teacher if isinstance(teacher, TdnnAcoustics) else self._source or options.width
        transfer = self._source is not None
        with self._monitor.progress("the network", rounds) as progress:
            self._monitor.stage("the network")
            trained = recipe.train_tdnn(run, targets, examples, noises, start, rounds, progress, transfer)
        return Model(
            self._language,
            trained.front_end,
            trained.hmms,
            mixtures=None,
            look_ahead=None,
            lexicon=self._transcripts.lexicon,
            fillers=Lexicon.from_entries([]),
            letters=self._transcripts.letters,
            network=trained.network,
            acoustic_scale=trained.scale,
            calibration=recipe.calibrate_tdnn(run, trained),
        )

    def _teacher(self, run: Run) -> Acoustics | TdnnAcoustics:
        """The model that aligns the TDNN's training examples."""
        start = self._start
        if not start:
            return run.result_of(run.record.finished[:3][-1])  # a kept run may have gone further than `lda`
        if start.network:
            return TdnnAcoustics(start.front_end, start.hmms, start.network, start.acoustic_scale)
        assert start.mixtures
        return Acoustics(start.front_end, start.hmms, start.mixtures)

    def _report(self, run: Run, model: Model) -> dict[str, str]:
        record = run.record
        skipped = self._skipped + record.unreadable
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
        if self._model_labelled:
            summary["model-labelled"] = self._model_labelled
        audio = {utterance.id: utterance.audio for utterance in run.utterances}
        suspect = [problem._replace(id=f"{problem.id} ({audio[problem.id]})") for problem in record.suspect]
        path = self._beside("report.html")
        with storage.replacing(path) as draft:
            draft.write_text(report(summary, record.likelihoods, suspect, skipped, guessed), "utf-8", "replace")
        for problem in skipped[:3]:
            self._monitor.warning(f"skipped {problem.id}: {problem.cause}")
        unseen = " ".join(sorted({*run.phones} - {*run.spoken.phone_names, SILENCE}))
        is_fine_tuned = self._start and self._start.network
        if unseen and not is_fine_tuned:
            self._monitor.warning(f"no transcript has the phones {unseen}, so words with them will be heard badly")
        return summary | {"report": str(path)}

    def _beside(self, suffix: str) -> Path:
        return self._output.absolute().with_name(f"{self._output.name}.{suffix}")


def _starting_models(
    name: str | None, language: str | None, dictionaries: Sequence[str]
) -> tuple[Model | None, TdnnAcoustics | None]:
    """The model that aligns, or else the network to transfer."""
    if not name:
        return None, None
    model = Model.load(name)
    if isinstance(model, HubModel):
        raise AtrosError("a hub model cannot be trained further; start from en, and give this as --label-with", name)
    if not (model.mixtures or model.network):
        raise AtrosError("this model cannot hear audio; start from one with Gaussians or a network", name)
    if language and model.language and language[:2].lower() != model.language[:2].lower():
        if model.network:
            return None, TdnnAcoustics(model.front_end, model.hmms, model.network, model.acoustic_scale)
        message = f"{name}: only a network can be transferred to {language!r}, so the language stays {model.language!r}"
        warnings.warn(message, AtrosWarning, stacklevel=2)
    return Model.load(model, dictionaries), None


def _commonest_rate(utterances: list[Utterance]) -> int:
    rates = Counter({16000: 0})
    for utterance in utterances[:: 1 + len(utterances) // _FILES_TO_SAMPLE]:
        with suppress(AtrosError):  # it will be reported when it is read
            rates[native_rate(utterance.audio) if utterance.audio else 16000] += 1
    return rates.most_common(1)[0][0]
