"""`atros learn`: knowledge sources learnt from text."""

import math
from functools import reduce
from pathlib import Path

import click

import atros
from atros.cli import console, options

_categories = click.option(
    "--category",
    "lists",
    multiple=True,
    metavar="NAME=FILE",
    help="Treat the phrases in FILE, one on each line, as one class of words, so that a phrase need not occur in DATA. "
    "It can be repeated.",
)
_language = click.option(
    "--language",
    default="en",
    show_default=True,
    metavar="CODE",
    help="Read digits and abbreviations as they are said in this language.",
)
_prune = click.option(
    "--prune",
    type=click.FloatRange(0, math.inf, max_open=True),
    default=0.0,
    metavar="NATS",
    help="Drop each n-gram whose loss adds less relative entropy than this, such as 1e-7. By default all are kept.",
)


@click.group("learn")
def command() -> None:
    """Learn a task or letter-to-sound from text."""


@command.command("g2p")
@click.argument("dictionaries", metavar="DICT...", nargs=-1, required=True)
@options.output
@click.option(
    "--order",
    type=click.IntRange(1, 16),
    default=8,
    show_default=True,
    metavar="N",
    help="Use n-grams of up to N letters.",
)
@_prune
@click.option(
    "--holdout",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="SHARE",
    help="Leave out this share of the words, such as 0.1, and print the word and phone error rates on them.",
)
def g2p(dictionaries: tuple[str, ...], output: Path, order: int, prune: float, holdout: float | None) -> None:
    """Learn a letter-to-sound (grapheme-to-phoneme) model.

    DICT is a pronouncing dictionary in the phones of your acoustic model. If several dictionaries have a word, the last
    one is used. Give the output to another command as --lexicon, and it will pronounce the words that the model's
    dictionary lacks.
    """
    from atros.formats.dictionary import read_dictionary
    from atros.lexicon.lexicon import Lexicon
    from atros.training.letters import error_rates, hold_out, learn_letters

    options.check_output(output, dictionaries)
    lexicon = reduce(Lexicon.updated, map(read_dictionary, dictionaries))
    seen, unseen = hold_out(lexicon, holdout) if holdout else (lexicon, None)
    letters = learn_letters(seen, order, prune)
    letters.save(output)
    if unseen:
        errors = error_rates(letters, unseen)
        console.row(f"word error {errors.word:.2%}, phone error {errors.phone:.2%} on {len(unseen.words)} words")


@command.command("ngram")
@click.argument("data", nargs=-1, required=True)
@options.output
@click.option(
    "--order",
    type=click.IntRange(1, 16),
    default=3,
    show_default=True,
    metavar="N",
    help="Use n-grams of up to N words.",
)
@click.option(
    "--smoothing",
    type=click.Choice(["kneser-ney", "katz", "witten-bell"]),
    default="kneser-ney",
    show_default=True,
    help="Smooth the counts by this method.",
)
@_prune
@_categories
@click.option(
    "--unknown", is_flag=True, help="Reserve some probability for <unk>, which stands for any other typed word."
)
@_language
@click.option("--test", metavar="FILE", help="Print the model's perplexity on the sentences in this file.")
def ngram(
    data: tuple[str, ...],
    output: Path,
    order: int,
    smoothing: str,
    prune: float,
    lists: tuple[str, ...],
    unknown: bool,
    language: str,
    test: str | None,
) -> None:
    """Learn an n-gram language model.

    DATA is a manifest with texts, or a text file with a sentence on each line. The output can be used as a TASK. It is
    an ARPA file if its name ends in .arpa or .arpa.gz, and otherwise a compiled task. ARPA cannot hold categories.
    """
    from atros.formats.arpa import write_arpa
    from atros.training.categories import Categories, token_of
    from atros.training.language_model import learn_ngram, measure, read_sentences

    files = _category_files(lists)
    is_arpa = output.name.lower().endswith((".arpa", ".arpa.gz"))
    if is_arpa and files:
        raise click.UsageError("ARPA cannot hold categories; give -o a name such as model.task")
    options.check_output(output, [*data, *files.values(), test])
    categories = Categories.read(files, language)
    sentences = [words for path in data for words in read_sentences(path, language, frozenset(map(token_of, files)))]
    held_out = read_sentences(test, language) if test else []

    model = learn_ngram(sentences, categories, order, smoothing, prune, unknown)
    transducer = model.to_transducer()
    if is_arpa:
        write_arpa(model, output)
    else:
        atros.Task(categories.link(transducer), language=language).save(output)
    if held_out:
        fit = measure(transducer, held_out, categories)
        console.row(f"perplexity {fit.perplexity:.2f} on {fit.words} words, {fit.unknown} out of vocabulary")


@command.command("tagger")
@click.argument("data", nargs=-1)
@options.output
@click.option(
    "--order",
    type=click.IntRange(1, 6),
    default=3,
    show_default=True,
    metavar="N",
    help="Use n-grams of up to N words.",
)
@click.option(
    "--epochs",
    type=click.IntRange(min=1),
    default=5,
    show_default=True,
    metavar="N",
    help="Make N passes over DATA. A small corpus gets more.",
)
@click.option(
    "--task",
    "source",
    metavar="TASK",
    help="Also learn from this written task, and take its lists, typed slots, language, pronunciations and settings.",
)
@_categories
@_language
def tagger(
    data: tuple[str, ...],
    output: Path,
    order: int,
    epochs: int,
    source: str | None,
    lists: tuple[str, ...],
    language: str,
) -> None:
    """Learn a tagger, which finds the intent and the slots of a sentence.

    DATA is a manifest. Each line has a "text", its "slots" or one BIO tag for each word in "tags", and perhaps an
    "intent". With --task, DATA may be left out. The output can be used as a TASK, for both speech and typed text.
    """
    from atros.training.categories import Categories
    from atros.training.tagger import learn_task
    from atros.training.tagger.sentences import read_utterances

    if not (data or source):
        raise click.UsageError("there is nothing to learn from; give DATA, --task or both")
    files = _category_files(lists)
    options.check_output(output, [*data, *files.values(), source])
    task = atros.Task.load(source) if source else None
    language = (task and task.language) or language
    utterances = [utterance for path in data for utterance in read_utterances(path)]
    learn_task(utterances, Categories.read(files, language), order, epochs, language, task).save(output)


@command.command("translator")
@click.argument("data", metavar="PAIRS...", nargs=-1, required=True)
@options.output
@click.option(
    "--language",
    required=True,
    metavar="CODE",
    help="Give the source language, such as es. It decides how digits and abbreviations are said.",
)
@click.option(
    "--method",
    type=click.Choice(["giati", "ostia"]),
    default="giati",
    show_default=True,
    help="GIATI learns an n-gram of source words paired with target phrases. "
    "OSTIA learns a subsequential transducer by merging states.",
)
@click.option(
    "--order",
    type=click.IntRange(1, 16),
    metavar="N",
    help="Use n-grams of up to N words. The default is 5 for GIATI and 2 for OSTIA.",
)
@click.option(
    "--categories",
    metavar="FILE",
    help="Read bilingual categories, such as names with their translations, from this YAML file.",
)
@click.option(
    "--find-categories/--no-find-categories",
    "find",
    default=True,
    help="Look for names, numbers and times in the pairs, and make categories of them. This is on by default.",
)
def translator(
    data: tuple[str, ...],
    output: Path,
    language: str,
    method: str,
    order: int | None,
    categories: str | None,
    find: bool,
) -> None:
    """Learn a translator from pairs of sentences.

    PAIRS is a manifest with "text" and "translation", a TSV file with two columns, or two parallel text files. The
    source language comes first. The output can be used as a TASK, for both speech and typed text.
    """
    from atros.training.translator import DECODING_SETTINGS, learn_translator
    from atros.training.translator.category_file import read_categories
    from atros.training.translator.pairs import read_pairs

    options.check_output(output, [*data, categories])
    declared = read_categories(categories, language) if categories else {}
    transducer = learn_translator(read_pairs(data, language), language, method, order, declared, find)
    atros.Task(transducer, language=language, settings=DECODING_SETTINGS).save(output)


def _category_files(lists: tuple[str, ...]) -> dict[str, str]:
    files = {}
    for entry in lists:
        name, _, path = entry.partition("=")
        if name.split() != [name] or not path:
            raise click.UsageError(f"--category takes NAME=FILE, such as city=cities.txt, not {entry!r}")
        if name in files:
            raise click.UsageError(f"the category {name} is given twice; join its lists in one file")
        files[name] = path
    return files
