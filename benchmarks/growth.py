"""Time and memory of `atros decode` as the vocabulary and the recording grow, with the bundled model."""

import tempfile
from itertools import cycle
from pathlib import Path

import click
import soundfile

import atros
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest
from atros.training.ngrams import estimate
from benchmarks.commands import DATA, prepare_timing, print_head, print_row, spread
from benchmarks.noise import RATE
from benchmarks.plots import Curves, draw
from benchmarks.recordings import recordings
from benchmarks.trigrams import small_trigram
from benchmarks.versus_pocketsphinx import our_command, run_on

_WORDS = 100, 1000, 10_000, 100_000
_MINUTES = 1, 10, 60, 600
_WORDS_FOR_LONG_AUDIO = 1000


@click.command(help=__doc__)
@click.option("--hours", default=10.0, help="The longest recording.")
@click.option("--plot", type=click.Path(dir_okay=False, resolve_path=True))
def main(hours: float, plot: str | None) -> None:
    read, lexicon = spread(read_manifest(DATA / "read/test.jsonl"), 40), atros.Model.load().lexicon
    sentences = [(row.text or "").split() for row in read]
    times, memories, core = Curves(), Curves(), prepare_timing()
    print_head("Task", "Size", "Real-time factor", "Peak memory")

    def measure(curve: str, size: int, task: atros.Task, utterances: list[Utterance]) -> None:
        task.save(path := Path(folder, "task"))
        trials, usage = run_on(our_command(path, "en"), utterances, core)
        factor = usage.cpu_seconds / sum(result.duration for _, result in trials)
        times.setdefault(curve, []).append((size, factor))
        memories.setdefault(curve, []).append((size, usage.peak_megabytes))
        print_row(curve, size, f"{factor:.4f}", f"{usage.peak_megabytes:.0f} MB")

    with tempfile.TemporaryDirectory() as folder:
        for size in _WORDS:
            trigram = small_trigram(size, read)
            measure("Words in a trigram", len(trigram.transducer.words), trigram, read)
        said = [word for word in dict.fromkeys(word for words in sentences for word in words) if word in lexicon]
        for size in _WORDS:
            words = list(dict.fromkeys([*said, *spread(lexicon.words, size)]))[:size]
            measure("Words in a loop", size, atros.Task(estimate([words], order=1).to_transducer()), read)
        for minutes in (length for length in _MINUTES if length <= 60 * hours):
            long = Utterance(id="long", audio=_repeated(Path(folder, "long.wav"), minutes))
            measure("Minutes in a file", minutes, small_trigram(_WORDS_FOR_LONG_AUDIO, read), [long])
    if plot:
        axes = {"xlabel": "Words, or minutes", "ylim": (0, None)}
        draw(plot, (times, axes | {"ylabel": "Real-time factor"}), (memories, axes | {"ylabel": "Peak memory, MB"}))


def _repeated(path: Path, minutes: int) -> Path:
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        for _, samples in cycle(recordings("read/test.jsonl")):
            if (room := 60 * RATE * minutes - file.frames) <= 0:
                break
            file.write(samples[:room])
    return path


if __name__ == "__main__":
    main()
