"""A damaged file is refused or works. `make sanitize` runs this too, so that a bad read in C fails."""

import re
import shutil
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import atros
from atros.base.errors import AtrosError
from atros.formats.htk.model import HtkModel, write_htk_model
from tests.formats.sphinx.files import write_model
from tests.stored import damage
from tests.stored.samples import RATE, SAMPLES, sung

USES = {
    "gaussian.model": damage.use_model,
    "neural.model": damage.use_model,
    "task.atros": damage.use_task,
    "ngram.atros": damage.use_task,
    "voice.profile": damage.use_profile,
    "speaker.voice": damage.use_voice,
    "letters.g2p": damage.use_letters,
}
ROUNDS = 60


def survivors(use, spoil):
    """How many of the files that `spoil` makes, one for each seed, are used without a refusal."""
    count = 0
    for seed in range(ROUNDS):
        print("seed", seed)
        path = spoil(Random(seed))
        with damage.only_refusals():
            use(path)
            count += 1
    return count


@pytest.mark.parametrize("name", USES)
def test_stored_files(name, tmp_path):
    def spoil(random):
        (tmp_path / name).unlink(missing_ok=True)  # it may still be mapped
        (tmp_path / name).write_bytes(damage.damaged((SAMPLES / name).read_bytes(), random))
        return tmp_path / name

    assert 0 < survivors(USES[name], spoil) < ROUNDS


@pytest.mark.parametrize(
    ("name", "array", "value"),
    [
        ("gaussian.model", "mixtures.means", 3e38),
        ("gaussian.model", "mixtures.variances", 1e-45),
        ("gaussian.model", "hmms.transitions", 3e38),
        ("gaussian.model", "front_end.transform", 3e38),
        ("gaussian.model", "lexicon.weights", 3e38),
        ("neural.model", "network.layers.0.scales", 3e38),
        ("neural.model", "network.log_priors", -3e38),
        ("ngram.atros", "transducer.backoff_weight", 3e38),
        ("voice.profile", "regression.transforms", np.nan),
        ("speaker.voice", "embedding", np.nan),
        ("speaker.voice", "embedding", 5),
    ],
)
def test_numbers_that_would_overflow_are_refused(name, array, value, tmp_path):
    header, arrays = damage.taken_apart((SAMPLES / name).read_bytes())
    arrays[array].flat[0] = value
    (tmp_path / name).write_bytes(damage.put_together(header, arrays))
    with pytest.raises(AtrosError, match=f"{name}: "):
        USES[name](tmp_path / name)


def test_an_output_that_cannot_be_read_is_refused(tmp_path):
    (tmp_path / "task").write_bytes((SAMPLES / "task.atros").read_bytes().replace(b"=true", b"=trxe"))
    with pytest.raises(AtrosError, match="output that is damaged"):
        atros.Task.load(tmp_path / "task").parse("mi dor")


def write_sphinx(folder, binary):
    write_model(folder, binary=binary, weights="clustered" if binary else "exact")
    (folder / "words.dic").write_text("do A B\nre C\nmi B A C\n")
    for path in folder.iterdir():  # damage must get past the checksum
        if b"chksum0 yes\n" in (data := path.read_bytes()):
            path.write_bytes(data.replace(b"chksum0 yes\n", b"")[:-4])


def write_htk(folder, binary):
    model = atros.Model.load(SAMPLES / "gaussian.model")
    parts = model.front_end, model.hmms, model.mixtures, model.lexicon, model.fillers
    write_htk_model(HtkModel(*parts), folder, binary=binary)


def spoilt(data, random):
    """Half of the damage is near the start, where the sizes are."""
    place = random.randrange(len(data) if random.random() < 0.5 else min(len(data), 120))
    head, tail = data[:place], data[place:]
    number = random.choice([b"0", b"1", b"-1", b"7", b"32767", b"99999999999", b"1e38", b"nan", b"inf"])
    word = random.choice([b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\x7f\x7f\x7f\x7f", b"\1\0\0\0"])
    renumbered = head + re.sub(rb"[-\d][-+.\de]*", number, tail, count=1)
    lineless = head + tail.partition(b"\n")[2]
    return random.choice([head, renumbered, renumbered, lineless, head + word + tail[4:], head + word[:1] + tail[1:]])


@pytest.mark.parametrize("binary", [False, True], ids=["text", "binary"])
@pytest.mark.parametrize("write", [write_sphinx, write_htk])
def test_model_folders(write, binary, tmp_path):
    write(whole := tmp_path / "whole", binary)

    def spoil(random):
        folder = shutil.copytree(whole, tmp_path / "spoilt", dirs_exist_ok=True)
        path = random.choice(sorted(folder.iterdir()))
        path.write_bytes(spoilt(path.read_bytes(), random))
        return folder

    assert 0 < survivors(lambda folder: damage.hear(SAMPLES / "ngram.atros", folder), spoil) < ROUNDS


def test_a_silent_loop_with_no_weight_does_not_fill_the_lattice(tmp_path):
    """The compiler removes such loops, but a stored task or a bundle may have one."""
    (tmp_path / "task.txt").write_text("0 1 do\n1 2 re\n2\n")
    plain = atros.Task.load(tmp_path / "task.txt").transducer
    looping = replace(
        plain,
        first_arc=plain.first_arc + (np.arange(len(plain.first_arc)) > 1).astype(np.int32),
        label=np.insert(plain.label, 1, 0),
        target=np.insert(plain.target, 1, 1),
        weight=np.insert(plain.weight, 1, 0),
    )
    result = atros.Recognizer(atros.Task(looping), SAMPLES / "gaussian.model").decode(sung("do re"), sample_rate=RATE)
    assert result.text == "do re" and len(result.lattice.source) < 20_000
