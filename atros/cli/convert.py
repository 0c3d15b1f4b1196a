"""`atros convert`: from one format to another. A new format is one function and one row of `_FORMATS`."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import atros
from atros.base.errors import AtrosError, blame, require
from atros.cli import options

if TYPE_CHECKING:
    from atros.base.native import Floats
    from atros.formats.htk.config import Config
    from atros.formats.htk.features import Features

_SLF_FIELD = rb"(?m)^[ \t\0]*[NIJ]\0*="


class _Job(NamedTuple):
    source: str
    output: Path
    model: str | None
    config: Path | None
    lexicon: tuple[str, ...]
    rate: int | None
    language: str | None
    settings: dict[str, Any]


def _model(job: _Job) -> None:
    atros.Model.load(job.source, job.lexicon).save(job.output)


def _htk_model(job: _Job, binary: bool = False) -> None:
    from atros.formats.htk.model import HtkModel, write_htk_model

    model = atros.Model.load(job.source, job.lexicon)
    if model.mixtures is None:
        raise AtrosError("HTK holds only Gaussian models; convert it to our own format")
    parts = HtkModel(model.front_end, model.hmms, model.mixtures, model.lexicon, model.fillers)
    write_htk_model(parts, job.output, binary=binary)


def _htk_features(job: _Job) -> None:
    from atros.formats.htk.features import write_features

    features, config = _features(job)
    compressed = config.get("SAVECOMPRESSED", False)
    checksum = config.get("SAVEWITHCRC", True)
    write_features(features, job.output, compressed=compressed, checksum=checksum)


def _numpy(job: _Job) -> None:
    _save_array(_features(job)[0].frames, job.output)


def _scores(job: _Job) -> None:
    from atros.decoding.static_graph import frame_scores

    _save_array(frame_scores(atros.Model.load(job.model), job.source, job.rate), job.output)


def _save_array(frames: "Floats", path: Path) -> None:
    import numpy as np

    from atros.base.storage import replacing

    with replacing(path) as draft, draft.open("wb") as file:
        np.save(file, frames)


def _features(job: _Job) -> "tuple[Features, Config]":
    """Computes features from audio if a front end is named, and otherwise reads a feature file."""
    from atros.audio import AUDIO_SUFFIXES, read_audio
    from atros.audio.files import read_file
    from atros.base.bundled import locate
    from atros.formats.htk import config as htk_config
    from atros.formats.htk.features import Features, read_features

    source = locate(job.source)
    config = htk_config.read_config(job.config) if job.config else {}
    is_raw = source.suffix.lower() == ".raw"
    rate = job.rate or htk_config.sample_rate_of(config)
    if not (job.config or job.model):
        is_audio = is_raw or source.suffix.lower() in AUDIO_SUFFIXES
        require(not is_audio, "audio needs a front end; give --config or --model")
        return read_features(source), config
    require(rate or not is_raw, "raw audio does not say its rate; give --rate")
    if job.config:
        front_rate = htk_config.sample_rate_of(config) or rate or read_file(source)[1]
        with blame(job.config):
            front = htk_config.front_end_of(config, front_rate)
    else:
        front = atros.Model.load(job.model).front_end
    frames = front.features(read_audio(source, front.sample_rate, rate))
    return Features(frames, front.frame_seconds, htk_config.config_of(front)["TARGETKIND"]), config


def _htk_dictionary(job: _Job) -> None:
    from atros.formats.dictionary import read_dictionary
    from atros.formats.htk.dictionary import Entry, is_htk_dictionary, read_entries, write_entries

    phones = atros.Model.load(job.model).hmms.phones if job.model else None
    if is_htk_dictionary(job.source):
        entries = read_entries(job.source, phones)
    else:
        entries = [Entry(*entry) for entry in read_dictionary(job.source, phones).entries()]
    write_entries(entries, job.output, phones or ())


def _mlf(job: _Job) -> None:
    from atros.formats.corpora.manifest import read_manifest
    from atros.formats.htk.mlf import write_mlf

    write_mlf(read_manifest(job.source), job.output)


def _manifest(job: _Job) -> None:
    from atros.base.storage import write_lines
    from atros.formats.htk.mlf import read_mlf

    records = [{"id": utterance.id, "text": utterance.text} for utterance in read_mlf(job.source)]
    write_lines(job.output, [json.dumps(record, ensure_ascii=False) for record in records])


def _slf(job: _Job) -> None:
    from atros.formats.htk.slf import write_slf

    write_slf(atros.Task.load(job.source, job.language).transducer, job.output)


def _arpa(job: _Job) -> None:
    from atros.formats.arpa import ngram_of, write_arpa

    write_arpa(ngram_of(atros.Task.load(job.source).transducer), job.output)


def _jsgf(job: _Job) -> None:
    from atros.formats.jsgf.writer import write_jsgf

    write_jsgf(atros.Task.load(job.source, job.language).transducer, job.output, job.output.stem)


def _openfst(job: _Job) -> None:
    from atros.formats.openfst import write_openfst_text

    write_openfst_text(atros.Task.load(job.source, job.language).transducer, job.output)


def _hclg(job: _Job) -> None:
    from atros.decoding.engine import engine_of
    from atros.decoding.static_graph import write_static_graph

    task = atros.Task.load(job.source, job.language)
    recognizer = atros.Recognizer(task, job.model, lexicon=job.lexicon, **job.settings)
    write_static_graph(engine_of(recognizer), job.output)


def _dot(job: _Job) -> None:
    from atros.formats.drawings.task_dot import write_dot

    write_dot(atros.Task.load(job.source, job.language).transducer, job.output)


def _svg(job: _Job) -> None:
    from atros.base.bundled import locate
    from atros.base.text import read_bytes
    from atros.lattice import draw
    from atros.task import DICTATION

    source = locate(job.source)
    cure = f"to draw a task, write {job.output.with_suffix('.dot')} and run dot -Tsvg on it"
    is_slf = job.source != DICTATION and not source.is_dir() and re.search(_SLF_FIELD, read_bytes(source))
    require(is_slf, f"SVG is for lattices in SLF, and this is not one; {cure}")
    draw(atros.Lattice.load(job.source), job.output)


class _Format(NamedTuple):
    write: Callable[[_Job], None]
    made_from: str
    suffixes: tuple[str, ...] = ()
    options: tuple[str, ...] = ()


_FRONT_END = ("config", "model", "rate")
_TASK = ("language",)
_FORMATS = {
    "atros": _Format(_model, "a model", (".atros",), ("lexicon",)),
    "htk": _Format(_htk_model, "a model", (), ("lexicon",)),
    "htk-binary": _Format(lambda job: _htk_model(job, binary=True), "a model", (), ("lexicon",)),
    "htk-features": _Format(_htk_features, "audio", (".htk", ".mfc", ".fbk", ".plp"), _FRONT_END),
    "npy": _Format(_numpy, "HTK features, or audio", (".npy",), _FRONT_END),
    "htk-dict": _Format(_htk_dictionary, "a dictionary", (), ("model",)),
    "mlf": _Format(_mlf, "a manifest", (".mlf",)),
    "manifest": _Format(_manifest, "an MLF", (".jsonl",)),
    "slf": _Format(_slf, "a grammar", (".slf",), _TASK),
    "jsgf": _Format(_jsgf, "a task without back-off", (".gram", ".jsgf"), _TASK),
    "arpa": _Format(_arpa, "an n-gram", (".arpa", ".lm")),
    "openfst": _Format(_openfst, "a task", (".fst",), _TASK),
    "hclg": _Format(_hclg, "a task and a model", (), ("model", "lexicon", "language", "set")),
    "scores": _Format(_scores, "audio, for hclg", (), ("model", "rate")),
    "dot": _Format(_dot, "a task, for Graphviz", (".dot", ".gv"), _TASK),
    "svg": _Format(_svg, "an SLF lattice", (".svg",)),
}
_TABLE = "\n".join(
    f"    {name:14}{row.made_from:25}{' '.join(row.suffixes):21}{' '.join(f'--{one}' for one in row.options)}".rstrip()
    for name, row in _FORMATS.items()
)
_HELP = f"""Write a model, task, lattice or other file in another format.

The table shows what each format is made from, the suffixes that select it, and the options that it takes.
To make features from audio, give either --config or --model.
The format hclg is a folder with a static graph for Kaldi's decoder, and scores is the NumPy array that it decodes.

\b
{_TABLE}
"""


@click.command("convert", help=_HELP)
@click.argument("source", metavar="INPUT")
@click.argument("output", type=click.Path(path_type=Path))
@click.option(
    "--to",
    type=click.Choice(list(_FORMATS)),
    metavar="FORMAT",
    help="Write this format. By default the suffix of OUTPUT selects it.",
)
@click.option("--config", type=click.Path(path_type=Path), metavar="FILE", help="Use this HTK configuration file.")
@click.option(
    "--model",
    metavar="MODEL",
    help="Use this model for a graph or scores, its front end for features, or its phones for a dictionary.",
)
@options.lexicon
@options.language
@options.rate
@options.changes
def command(to: str | None, **arguments: object) -> None:
    job = _Job._make(arguments[name] for name in _Job._fields)
    to = to or next((name for name, row in _FORMATS.items() if job.output.suffix.lower() in row.suffixes), None)
    if to is None:
        raise click.UsageError(
            f"the name of OUTPUT does not say its format; give --to with one of {', '.join(_FORMATS)}"
        )
    for name in (*_FRONT_END, "lexicon", "language", "set"):
        if arguments["settings" if name == "set" else name] and name not in _FORMATS[to].options:
            raise click.UsageError(f"--{name} has no bearing on the format {to}; leave it out")
    if job.config and job.model:
        raise click.UsageError("--config and --model each give a front end; choose one")
    if job.output.exists() and Path(job.source).exists() and job.output.samefile(job.source):
        raise click.UsageError("the output would overwrite INPUT; give it another name")
    with blame(job.source):
        _FORMATS[to].write(job)
