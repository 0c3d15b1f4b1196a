"""The `atros` command. Its modules reach NumPy and the kernels only when a command runs, so help is instant."""

import atexit
import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from atros.base.errors import AtrosError, WrongLanguageError

# The summaries are repeated here so that the list can be shown without importing every command.
_COMMANDS = {
    "adapt": "Make a speaker profile, for use with --profile.",
    "align": "Find the times of words and phones in speech whose text is known.",
    "bundle": "Link a task and a model into one file, for C programs and browsers.",
    "compile": "Compile a task into one file that loads quickly.",
    "convert": "Write a model, task, lattice or other file in another format.",
    "decode": "Recognise speech.",
    "enroll": "Make a voice file, for use with `atros verify`.",
    "eval": "Measure accuracy and speed on labelled recordings or sentences.",
    "learn": "Learn a task or letter-to-sound from text.",
    "listen": "Recognise speech from a microphone.",
    "parse": "Find the meaning or translation of typed text.",
    "sample": "Print random sentences that a task accepts.",
    "serve": "Serve tasks to a web page, and to Vosk, OpenAI and Wyoming clients.",
    "train": "Train an acoustic model.",
    "tune": "Tune a task's weights, beams and sensitivity, and save them.",
    "verify": "Tell whether speech is in an enrolled voice.",
}
_ARGUMENTS = "atros.arguments"
_CLOSED_PIPE = 141  # what a shell reports for any other program whose reader has gone


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Only the command that runs is imported, unless there is a misspelling to correct."""
        for name in [cmd_name] if cmd_name in _COMMANDS else _COMMANDS:
            self.add_command(import_module(f"atros.cli.{name}").command)
        return super().get_command(ctx, cmd_name)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_ARGUMENTS] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        """A failure prints one line. Ctrl-C and a closed pipe print none, and do not wait for running threads."""
        from atros.cli import console

        try:
            with console.plain_warnings():
                return super().invoke(ctx)
        except KeyboardInterrupt:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.raise_signal(signal.SIGINT)  # a shell stops its script only if we die of the signal
        except BrokenPipeError:
            os._exit(_CLOSED_PIPE)
        except WrongLanguageError as error:
            from atros.cli.other_languages import advice

            console.error(advice(error, ctx.meta[_ARGUMENTS]))
        except (AtrosError, OSError) as error:
            console.error(error)
        except MemoryError:
            console.error("out of memory; use fewer --jobs, or shorter recordings")
        sys.exit(1)


@click.group(
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="atros", message="%(prog)s %(version)s")
def program() -> None:
    """Turn speech into text, meaning or a translation in one search.

    Results go to standard output, and errors and warnings to standard error. The exit status is 0 on success, even if
    an utterance was rejected. It is 1 if the task, the model or any input failed, and 2 for wrong usage. It is 130
    after Ctrl-C, and 141 if the output pipe was closed.

    To try a bundled example, run `atros decode tasks/home tasks/home`.
    """


def main() -> None:
    # OpenBLAS starts a spinning thread for each core as NumPy loads, which costs more than a short decode.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and there is no need to collect any on the way out.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # as manifests are, whatever the locale
    program(prog_name="atros")
