"""Speech translation: English coffee orders, Asterisk's Spanish prompts, and EuTrans in synthetic speech.

EuTrans sets the one-pass search beside recognition with an n-gram followed by translation of its text.
"""

import gzip
import re
import sys
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

import click
import yaml

import atros
from atros.evaluation.error_rates import Trial
from atros.evaluation.metrics import accuracy
from atros.formats.corpora.corpus import Utterance
from atros.hub.models import TranscribingModel
from atros.language.tokens import words_of
from atros.search.settings import Settings
from benchmarks.coffee import GLOSSARY, carries_the_order, translated_orders
from benchmarks.commands import run, run_atros
from benchmarks.data import EXISTING_FOLDER, Data, data_option, spread, write_manifest
from benchmarks.report import print_head, print_row

_PROMPTS = Path("/usr/share/asterisk/sounds/es_MX_f_Allison")
_PROMPT_TEXTS = "/usr/share/doc/asterisk-core-sounds-{0}/core-sounds-{0}.txt.gz"
_TEST_VOICES = "es", "es-419", "es+m3", "es+f2"
_TRAINING_VARIANTS = "m1", "m2", "m4", "m5", "m6", "m7", "f1", "f3", "f4", "f5"
_FILES_AT_ONCE = 60
_CLOSED = ("--no-find-categories",)  # a phrase book has no other numbers than its own
_TUNED = {"language_weight": 22, "beam": 260, "phone_beam": 260, "word_beam": 220, "lattice_beam": 150}  # for sphinx-es
# For the Asterisk prompts: the options for learning, and the settings of the search.
_SYSTEMS: dict[str, tuple[tuple[str, ...], Mapping[str, Any]]] = {
    "typed": (_CLOSED, {}),
    "default": ((), {}),
    "closed": (_CLOSED, {}),
    "written": ((), {}),
    "tuned": (_CLOSED, _TUNED),
    "adapted": (_CLOSED, _TUNED),
}

main = click.Group(help=__doc__)
limit_option = click.option("--limit", type=click.IntRange(min=1), help="Use this many utterances of each set.")
model_option = click.option("--model", help="The model for Spanish. The default is sphinx-es in the data folder.")


@main.command()
@data_option
@limit_option
def coffee(data: Data, limit: int | None) -> None:
    """Real English orders into Spanish, through a translator learnt from samples of their grammar."""
    folder = _temporary_folder()
    translated = translated_orders(atros.Task.load(data.task("coffee")))
    examples = (Utterance(id=english, text=english, translation=spanish) for english, spanish in translated)
    pairs = write_manifest(folder / "pairs.jsonl", examples)
    orders = spread(data.utterances("coffee"), limit)
    print_head("Set", "Learnt from", "Accepted and right", "Accepted and wrong")
    for source, options in ("pairs", []), ("pairs and categories", [f"--categories={GLOSSARY}"]):
        trials = _decode(atros.Recognizer(_learn(folder, "translator", pairs, "en", *options)), orders)
        right = mean(map(carries_the_order, trials))
        wrong = mean(trial.result.accepted and not carries_the_order(trial) for trial in trials)
        print_row(f"coffee ({len(trials)})", source, f"{right:.1%}", f"{wrong:.1%}")


@main.command()
@data_option
@limit_option
@model_option
@click.option("--system", "systems", type=click.Choice(list(_SYSTEMS)), multiple=True, help="The default is all.")
@click.option("--tuning-half", is_flag=True, help="Decode the half that was tuned on, and not the half set aside.")
def asterisk(data: Data, limit: int | None, model: str | None, systems: tuple[str, ...], tuning_half: bool) -> None:
    """Real Spanish prompts into English. The texts of the prompts that are spoken are among those learnt from."""
    folder = _temporary_folder()
    english = _prompt_texts("en")
    prompts = [
        Utterance(id=name, text=text, translation=english[name])
        for name, text in _prompt_texts("es").items()
        if name in english and (_PROMPTS / f"{name}.g722").is_file()
    ]
    pairs = write_manifest(folder / "pairs.jsonl", prompts)
    tests = _recorded(spread([one for one in prompts if _is_tuned_on(one) == tuning_half], limit), folder)
    source = model or data.path("sphinx-es")
    # Whisper's text is checked against the audio only if it is too doubtful, so its best guess cannot be had apart.
    loaded = atros.Model.load(source)
    leniency: dict[str, Any] = {} if isinstance(loaded, TranscribingModel) else {"sensitivity": 1}
    print_head("System", "Prompts", "Source WER", "Translation WER", "Accepted and right", "Accepted and wrong")
    for name in systems or _SYSTEMS:
        options, settings = _SYSTEMS[name]
        file = _written(prompts, folder) if name == "written" else _learn(folder, "translator", pairs, "es", *options)
        task = atros.Task.load(file)
        if name == "typed":
            trials = [Trial(prompt, task.parse(prompt.text or "")) for prompt in tests]
        else:
            profile = _profile(prompts, source, folder) if name == "adapted" else None
            trials = _decode(atros.Recognizer(task, loaded, profile=profile, **leniency, **settings), tests)
        print_row(name, str(len(trials)), *(f"{share:.1%}" for share in _shares(trials)))


@main.command()
@data_option
@limit_option
@model_option
def eutrans(data: Data, limit: int | None, model: str | None) -> None:
    """EuTrans's test sentences into English, in four synthetic voices of espeak-ng."""
    folder = _temporary_folder()
    tests = spread(data.utterances("eutrans"), limit)
    sets = {f"EuTrans, synthetic {voice}": [_spoken(test, voice, folder) for test in tests] for voice in _TEST_VOICES}
    _compare(folder, model or data.path("sphinx-es"), data.manifest("eutrans", "train"), sets)


@main.command()
@click.argument("folder", type=EXISTING_FOLDER)
@data_option
def synthesise(folder: Path, data: Data) -> None:
    """Writes FOLDER/synthetic.jsonl to train on: EuTrans's training sentences, in voices that the test lacks."""
    sentences = spread(data.utterances("eutrans", "train"), 400)
    write_manifest(folder / "synthetic.jsonl", synthetic_speech(sentences, folder))


def synthetic_speech(sentences: Iterable[Utterance], folder: Path) -> list[Utterance]:
    voices = [f"{accent}+{variant}" for variant in _TRAINING_VARIANTS for accent in ("es", "es-419")]
    numbered = enumerate(sentences)
    return [_spoken(one, voices[index % len(voices)], folder, 135 + index % 7 * 6) for index, one in numbered]


def recorded_prompts(folder: Path) -> list[Utterance]:
    prompts = (Utterance(id=name, text=text, speaker="allison") for name, text in _prompt_texts("es").items())
    return _recorded([prompt for prompt in prompts if (_PROMPTS / f"{prompt.id}.g722").is_file()], folder)


def _temporary_folder() -> Path:
    """It lasts until the command ends."""
    return Path(click.get_current_context().with_resource(TemporaryDirectory()))


def _compare(folder: Path, source: str | Path, pairs: Path, sets: dict[str, list[Utterance]]) -> None:
    """At full sensitivity, so that each system is judged on its best guess."""
    model = atros.Model.load(source)
    translator = atros.Recognizer(_learn(folder, "translator", pairs, "es"), model, sensitivity=1)
    ngram = atros.Recognizer(_learn(folder, "ngram", pairs, "es"), model, sensitivity=1)
    print_head("Set", "System", "Source WER", "Translation WER", "BLEU", "Refused")
    for name, utterances in sets.items():
        serial = [Trial(said, translator.task.parse(heard.text)) for said, heard in _decode(ngram, utterances)]
        for system, trials in ("one pass", _decode(translator, utterances)), ("recognise, then translate", serial):
            figures = accuracy(trials)
            rates = f"{figures['wer']:.1%}", f"{figures['translation_wer']:.1%}"
            bleu = f"{figures['bleu']:.1f}" if "bleu" in figures else "needs sacrebleu"
            refused = mean(not result.accepted for _, result in trials)
            print_row(f"{name} ({len(trials)})", system, *rates, bleu, f"{refused:.1%}")


def _learn(folder: Path, kind: str, pairs: Path, language: str, *options: str) -> Path:
    task = folder / f"{kind}.atros"
    run_atros("learn", kind, pairs, "--language", language, "-o", task, *options)
    return task


def _spoken(utterance: Utterance, voice: str, folder: Path, words_a_minute: int = 150) -> Utterance:
    audio = folder / f"{voice}-{utterance.id}.wav"
    text = re.sub(r"[¿¡] | (?=[,.?!])", "", utterance.text or "")  # a mark that stands alone may be read out by name
    run("espeak-ng", "-v", voice, "-s", words_a_minute, "-w", audio, text)
    return replace(utterance, audio=audio, speaker=voice)


def _is_tuned_on(prompt: Utterance) -> bool:
    return zlib.crc32(_file_name(prompt).encode()) % 2 == 0


def _file_name(prompt: Utterance) -> str:
    return prompt.id.replace("/", "-")


def _recorded(prompts: Sequence[Utterance], folder: Path) -> list[Utterance]:
    """ffmpeg takes longer to start than to convert a prompt, so it gets many at once."""
    recorded = [replace(prompt, audio=folder / f"{_file_name(prompt)}.wav") for prompt in prompts]
    for start in range(0, len(recorded), _FILES_AT_ONCE):
        batch = recorded[start : start + _FILES_AT_ONCE]
        inputs = [part for prompt in batch for part in ("-f", "g722", "-i", _PROMPTS / f"{prompt.id}.g722")]
        outputs = [part for place, prompt in enumerate(batch) for part in ("-map", place, prompt.audio)]
        run("ffmpeg", "-nostdin", "-y", "-v", "error", *inputs, *outputs)
    return recorded


def _written(prompts: list[Utterance], folder: Path) -> Path:
    """A task file with a template for each prompt, which is the kind that error correction works on."""
    templates = [{"say": _escaped(one.text), "translation": _escaped(one.translation)} for one in prompts]
    path = folder / "written.yaml"
    path.write_text(yaml.safe_dump({"language": "es", "intents": {"prompt": templates}}), encoding="utf-8")
    return path


def _escaped(text: str | None) -> str:
    return re.sub(r"[\\()\[\]{}<>|;*]", r"\\\g<0>", text or "")


def _profile(prompts: list[Utterance], model: str | Path, folder: Path) -> Path:
    recordings = write_manifest(folder / "speaker.jsonl", _recorded(list(filter(_is_tuned_on, prompts)), folder))
    run_atros("adapt", recordings, "--model", model, "-o", folder / "speaker.profile")
    return folder / "speaker.profile"


def _shares(trials: list[Trial]) -> tuple[float, float, float, float]:
    """The error rates of the best guesses, and then what the default sensitivity accepts, right and wrong."""
    figures = accuracy([trial.read_aloud("es") for trial in trials])
    are_right = [
        words_of(result.translation or "") == words_of(said.translation or "")
        for said, result in trials
        if result.accepted and result.confidence >= 1 - Settings.sensitivity
    ]
    right, wrong = (are_right.count(verdict) / len(trials) for verdict in (True, False))
    return figures["wer"], figures["translation_wer"], right, wrong


def _prompt_texts(language: str) -> dict[str, str]:
    """Brackets describe a tone or add a remark, and are not spoken."""
    path = Path(_PROMPT_TEXTS.format(language))
    if not path.is_file():
        sys.exit(f"there is no {path}; install asterisk-core-sounds-en, -es and -es-g722")
    lines = re.findall(r"^([\w/-]+):(.*)", gzip.decompress(path.read_bytes()).decode(), re.MULTILINE)
    texts = {name: re.sub(r"\[.*?\]|\(.*?\)|<.*?>", "", text).strip() for name, text in lines}
    return {name: text for name, text in texts.items() if re.search(r"\w", text)}


def _decode(recognizer: atros.Recognizer, utterances: Iterable[Utterance]) -> list[Trial]:
    return [Trial(utterance, recognizer.decode(utterance.audio)) for utterance in utterances if utterance.audio]


if __name__ == "__main__":
    main()
