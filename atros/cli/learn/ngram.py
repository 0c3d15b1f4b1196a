"""`atros learn ngram`: a language model from sentences."""

from pathlib import Path

import click

import atros
from atros.cli import console
from atros.cli.learn import options


@click.command("ngram")
@click.argument("data", nargs=-1, required=True)
@options.output
@click.option("--order", type=click.IntRange(1, 16), default=3, show_default=True, help="Words in the longest n-gram.")
@click.option(
    "--smoothing", type=click.Choice(["kneser-ney", "katz", "witten-bell"]), default="kneser-ney", show_default=True
)
@options.prune
@options.categories
@click.option("--unknown", is_flag=True, help="Keep some probability for <unk>, any other word.")
@options.language
@click.option("--test", metavar="FILE", help="Print the perplexity of these sentences.")
def command(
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

    DATA is a manifest, or text with a sentence on each line. The output is a TASK: ARPA if its name ends in .arpa or
    .arpa.gz, and otherwise compiled.
    """
    from atros.formats.arpa.text import write_arpa
    from atros.training.categories import Categories, token_of
    from atros.training.corpus import read_sentences
    from atros.training.ngrams import estimate
    from atros.training.perplexity import measure

    files, is_arpa = options.category_files(lists), output.name.lower().endswith((".arpa", ".arpa.gz"))
    if is_arpa and files:
        raise click.UsageError("ARPA cannot hold categories; give -o a name such as model.task")
    options.check_output(output, [*data, *files.values(), *filter(None, [test])])
    categories, tokens = Categories.read(files, language), [token_of(name) for name in files]
    text = [categories.replace(words) for path in data for words in read_sentences(path, language, frozenset(tokens))]
    held_out = read_sentences(test, language) if test else []
    for name, token in zip(files, tokens, strict=True):
        if not any(token in sentence for sentence in text):
            console.warning(f"no sentence has a member of {name}, so it will be unlikely everywhere")

    ngram = estimate(text, order, smoothing, prune, unknown=unknown, vocabulary=tokens)
    transducer = ngram.to_transducer()
    if is_arpa:
        write_arpa(ngram, output)
    else:
        atros.Task(categories.link(transducer), language=language).save(output)
    if held_out:
        fit = measure(transducer, held_out, categories)
        console.row(f"perplexity {fit.perplexity:.2f} on {fit.words} words, {fit.unknown} out of vocabulary")
