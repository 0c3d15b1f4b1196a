"""Speech translation: EuTrans spoken by espeak-ng, Asterisk's Spanish prompts, and English coffee orders.

The Spanish parts set the one-pass search beside recognition with an n-gram followed by translation of its text.
"""

import gzip
import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click

import atros
from atros.evaluation.error_rates import Trial
from atros.evaluation.metrics import accuracy
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest
from benchmarks.coffee_spanish import GLOSSARY, carries_the_order, in_spanish
from benchmarks.commands import DATA, print_head, print_row, run, run_atros, spread
from benchmarks.synthetic_spanish import TEST_VOICES, speak

_PROMPTS = Path("/usr/share/asterisk/sounds/es_MX_f_Allison")
_PROMPT_TEXTS = "/usr/share/doc/asterisk-core-sounds-{0}/core-sounds-{0}.txt.gz"
_COFFEE_PAIRS = 5000


@dataclass(frozen=True)
class Bench:
    folder: Path  # for what is learnt and synthesised
    spanish_model: str
    limit: int | None

    def eutrans(self) -> None:
        tests = spread(read_manifest(DATA / "eutrans/test.jsonl"), self.limit)
        sets = {f"EuTrans, synthetic {voice}": [self._spoken(test, voice) for test in tests] for voice in TEST_VOICES}
        self._compare(DATA / "eutrans/train.jsonl", sets)

    def asterisk(self) -> None:
        """The prompts that are spoken are those that were learnt from."""
        spanish, english = _prompt_texts("es"), _prompt_texts("en")
        prompts = [
            Utterance(id=name, text=text, translation=english[name])
            for name, text in spanish.items()
            if name in english and (_PROMPTS / f"{name}.g722").is_file()
        ]
        pairs = self._write_pairs((prompt.text, prompt.translation) for prompt in prompts)
        self._compare(pairs, {"Asterisk, closed phrase book": list(map(self._recorded, spread(prompts, self.limit)))})

    def coffee(self) -> None:
        grammar = atros.Task.load(DATA / "coffee/task.yaml")
        pairs = self._write_pairs((order.text, in_spanish(order)) for order in grammar.sample(_COFFEE_PAIRS, seed=1))
        orders = spread(read_manifest(DATA / "coffee/clean.jsonl"), self.limit)
        print_head("Set", "Learnt from", "Exactly the ordered items", "Rejected")
        for source, options in ("pairs", []), ("pairs and categories", [f"--categories={GLOSSARY}"]):
            trials = _decode(atros.Recognizer(self._learn("translator", pairs, "en", *options)), orders)
            right = sum(map(carries_the_order, trials)) / len(trials)
            print_row(f"coffee ({len(trials)})", source, f"{right:.1%}", _rejected(trials))

    def _compare(self, pairs: Path, sets: dict[str, list[Utterance]]) -> None:
        """At full sensitivity, so that each system is judged on its best guess."""
        model = atros.Model.load(self.spanish_model)
        translator, ngram = (
            atros.Recognizer(self._learn(kind, pairs, "es"), model, sensitivity=1) for kind in ("translator", "ngram")
        )
        print_head("Set", "System", "Source WER", "Translation WER", "BLEU", "Rejected")
        for name, utterances in sets.items():
            serial = [Trial(said, translator.task.parse(heard.text)) for said, heard in _decode(ngram, utterances)]
            for system, trials in ("one pass", _decode(translator, utterances)), ("recognise, then translate", serial):
                figures = accuracy(trials)
                rates = f"{figures['wer']:.1%}", f"{figures['translation_wer']:.1%}"
                bleu = f"{figures['bleu']:.1f}" if "bleu" in figures else "needs sacrebleu"
                print_row(f"{name} ({len(trials)})", system, *rates, bleu, _rejected(trials))

    def _learn(self, kind: str, pairs: Path, language: str, *options: str) -> Path:
        task = self.folder / f"{kind}.atros"
        run_atros("learn", kind, pairs, "--language", language, "-o", task, *options)
        return task

    def _write_pairs(self, pairs: Iterable[tuple[str | None, str | None]]) -> Path:
        path = self.folder / "pairs.jsonl"
        path.write_text("\n".join(json.dumps({"text": text, "translation": other}) for text, other in pairs))
        return path

    def _spoken(self, utterance: Utterance, voice: str) -> Utterance:
        audio = self.folder / f"{voice}-{utterance.id}.wav"
        speak(utterance.text or "", voice, audio)
        return replace(utterance, audio=audio)

    def _recorded(self, prompt: Utterance) -> Utterance:
        audio = self.folder / f"{prompt.id.replace('/', '-')}.wav"
        run("ffmpeg", "-nostdin", "-y", "-v", "error", "-f", "g722", "-i", _PROMPTS / f"{prompt.id}.g722", audio)
        return replace(prompt, audio=audio)


def _prompt_texts(language: str) -> dict[str, str]:
    """Brackets describe a tone or add a remark, and are not spoken."""
    if not (path := Path(_PROMPT_TEXTS.format(language))).is_file():
        sys.exit(f"there is no {path}; install asterisk-core-sounds-en, -es and -es-g722")
    lines = re.findall(r"^([\w/-]+):(.*)", gzip.decompress(path.read_bytes()).decode(), re.MULTILINE)
    texts = {name: re.sub(r"\[.*?\]|\(.*?\)|<.*?>", "", text).strip() for name, text in lines}
    return {name: text for name, text in texts.items() if re.search(r"\w", text)}


def _decode(recognizer: atros.Recognizer, utterances: Iterable[Utterance]) -> list[Trial]:
    return [Trial(utterance, recognizer.decode(utterance.audio)) for utterance in utterances if utterance.audio]


def _rejected(trials: Sequence[Trial]) -> str:
    return f"{sum(not result.accepted for _, result in trials) / len(trials):.1%}"


PARTS: dict[str, Callable[[Bench], None]] = {
    "eutrans": Bench.eutrans,
    "asterisk": Bench.asterisk,
    "coffee": Bench.coffee,
}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--limit", type=click.IntRange(min=1), help="Use this many utterances, spread over each set.")
@click.option("--model", default=str(DATA / "sphinx-es"), help="The model for Spanish speech.")
def main(parts: list[str], limit: int | None, model: str) -> None:
    for part in parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Bench(Path(folder), model, limit))


if __name__ == "__main__":
    main()
