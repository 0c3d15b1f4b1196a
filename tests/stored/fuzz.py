"""Coverage-guided fuzzing, as `make fuzz` runs it: python -m tests.stored.fuzz READER FOLDER [LIBFUZZER FLAGS].

FOLDER keeps the corpus and the findings. To run one of those again, add its path to the command.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["atros"]):
    from tests.stored import damage
    from tests.stored.samples import SAMPLES

GRAMMARS = {  # an input's first line is its suffix
    ".yaml": (SAMPLES / "task.yaml").read_text(),
    ".gram": "#JSGF V1.0; grammar g; public <s> = do <n>+ [mi] {tag}; <n> = /2/ re | /1/ (mi <NULL>)*;",
    ".abnf": "#ABNF 1.0; language en; root $s; $s = do $n<1-3> [mi] {out.x = 1}; $n = /2/ re | mi;",
    ".grxml": '<grammar root="s"><rule id="s"><one-of><item repeat="1-2">do</item></one-of></rule></grammar>',
    ".ini": "[scale]\nn = (re | mi:2){note}\ndo <n> [mi] (1..9){count}\n",
    ".fsg": "FSG_BEGIN g\nNUM_STATES 2\nSTART_STATE 0\nFINAL_STATE 1\nTRANSITION 0 1 0.5 do\nFSG_END\n",
    ".slf": "VERSION=1.0\nN=2 L=1\nI=0 W=!NULL\nI=1 W=do\nJ=0 S=0 E=1 l=-1\n",
    ".arpa": "\\data\\\nngram 1=3\nngram 2=1\n\\1-grams:\n-9 <s> -1\n-1 </s>\n-1 do\n\\2-grams:\n-1 <s> do\n\\end\\\n",
    ".txt": "0 1 do ut 0.5\n1 1 re <eps>\n1\n",
}
SEEDS = {
    "model": [(SAMPLES / name).read_bytes() for name in ("gaussian.model", "neural.model")],
    "task": [(SAMPLES / name).read_bytes() for name in ("task.atros", "ngram.atros")],
    "grammar": [f"{suffix}\n{text}".encode() for suffix, text in GRAMMARS.items()],
}


def mutate(data, max_size, seed):
    """Changed bytes seldom leave a stored file's header whole, so most changes are to its fields."""
    if seed % 4:
        with suppress(Exception):  # it is not a stored file, or no longer one
            return damage.damaged(data, Random(seed))[:max_size]
    return atheris.Mutate(data, max_size)


def main(reader, folder, *flags):
    (corpus := Path(folder, reader)).mkdir(parents=True, exist_ok=True)
    os.environ["ATROS_CACHE"] = os.devnull  # no cache can be made there
    for number, seed in enumerate(SEEDS[reader]):
        (corpus / f"seed-{number}").write_bytes(seed)

    def attempt(data):
        suffix, _, body = data.partition(b"\n") if reader == "grammar" else (b".gram", b"", data)
        if (suffix := suffix.decode("latin-1")) in GRAMMARS:
            (path := Path(folder, f"input{suffix}")).unlink(missing_ok=True)
            path.write_bytes(body)
            with damage.only_refusals():
                (damage.use_model if reader == "model" else damage.use_task)(path)

    inputs = [] if any(Path(flag).is_file() for flag in flags) else [str(corpus)]
    options = [
        f"-artifact_prefix={folder}/{reader}-",
        "-timeout=60",
        "-max_len=20000",
        "-detect_leaks=0",
        *flags,
        *inputs,
    ]
    atheris.Setup([sys.argv[0], *options], attempt, custom_mutator=mutate)
    with atheris.instrument_imports(include=["atros"]):  # most of atros is imported when it is first needed
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
