"""Writes a tiny bundle of each kind, for `damage` to start from: python -m tests.library.bundles FOLDER."""

import shutil
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import atros
from atros.base import storage
from atros.decoding.bundle import write_bundle
from atros.decoding.engine import engine_of
from atros.features.frontend import FrontEnd
from atros.formats.corpora.corpus import Utterance
from atros.training.tagger import learn_task
from atros.training.translator import learn_translator
from atros.training.translator.pairs import Pair
from tests.stored.samples import SAMPLES

GAUSSIAN, NEURAL, TASK = SAMPLES / "gaussian.model", SAMPLES / "neural.model", SAMPLES / "task.atros"
WAKE_PHRASE = "ore rim"
DICTIONARY = "dor D O R\nore O R E\nrim R I M\ndim D I M\nno M O\nand I D\n"
WRITTEN = """
intents:
  scale: ["do {note} [mi] [{more}]", "re {words}"]
  hold: ["mi {length}", "ore {any}"]
slots:
  note: [do, {say: re, value: 2}]
  more: [{say: rim, value: 2.5}]
  length: [{say: dor, value: long}]
  words: {type: text, ngram: ngram.atros}
  any: {type: wildcard}
ignore: [mi mi]
settings: {max_commands: 2, tolerance: 0.5, politeness: false, corrections: true}
"""
RANKED = """
language: en
intents:
  scale: {data: [{sentences: ["do {note} [mi]", "re (ore|dim)"]}]}
  hold: {data: [{sentences: ["mi dor [mi]", "do dim"], slots: {loud: true}}]}
lists:
  note: {values: [do, {in: re, out: 2}]}
"""
PAIRS = {"do re mi": "ut re mi", "do do": "ut ut", "mi dor": "largo mi", "re mi ore": "oro re mi", "do dim": "ut dim"}
TAGGED = {"do re mi": "O B-note I-note", "do do": "O B-note", "mi dor": "O B-length", "re mi ore": "B-note O O"}


def with_htk_front_end(model):
    """Its features mean nothing to the Gaussians, but have their dimension."""
    stored = storage.load(FrontEnd, SAMPLES / "front_end.atros", "front end", 1)
    front_end = replace(stored, cepstra=5, derivatives=1, htk=replace(stored.htk, keep_c0=False))
    return replace(model, front_end=front_end)


def write_all(folder):
    """`gaussian` and `neural` were the source of the stored samples."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "ranked.yaml").write_text(RANKED)
    (folder / "written.yaml").write_text(WRITTEN)
    pairs = [Pair(tuple(source.split()), tuple(target.split())) for source, target in PAIRS.items()]
    tagged = [Utterance(id=text, text=text, tags=tuple(tags.split()), intent=text[:2]) for text, tags in TAGGED.items()]
    ngram = SAMPLES / "ngram.atros"
    shutil.copy(ngram, folder)
    (folder / "words.dict").write_text(DICTIONARY)
    recognizer = partial(atros.Recognizer, lexicon=folder / "words.dict")
    lenient = partial(recognizer, model=NEURAL, sensitivity=1, nbest=3)  # most paths are read to their meaning
    recognizers = {
        "gaussian": recognizer(TASK, GAUSSIAN, phone_look_ahead=3, nbest=2),
        "neural": recognizer(TASK, NEURAL),
        "htk": recognizer(TASK, with_htk_front_end(atros.Model.load(GAUSSIAN))),
        "adapted": atros.Recognizer(ngram, GAUSSIAN, profile=SAMPLES / "voice.profile", rescore=ngram, nbest=2),
        "written": lenient(folder / "written.yaml"),
        "ranked": lenient(folder / "ranked.yaml"),
        "giati": lenient(atros.Task(learn_translator(pairs, "en"))),
        "ostia": lenient(atros.Task(learn_translator(pairs, "en", "ostia"))),
        "tagger": lenient(learn_task(tagged)),
        "keywords": recognizer(atros.Task.from_keywords([WAKE_PHRASE, "mi dor"]), NEURAL),
    }
    for name in recognizers:
        engine = engine_of(recognizers[name])
        write_bundle(engine, folder / f"{name}.bundle", engine.with_keywords(WAKE_PHRASE) if name == "neural" else None)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
