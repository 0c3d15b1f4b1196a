"""libatros and atros-decode, built as the manual says. The build stays in build/library, to be quick next time."""

import json
import os
import re
import shlex
import shutil
import struct
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import atros
from atros.cli import program
from atros.decoding.bundle import write_bundle
from atros.decoding.engine import engine_of
from tests.docs.manual import blocks_of
from tests.stored.samples import RATE, SAMPLES, sung

ROOT = Path(__file__).parents[2]
HEADER = (ROOT / "c_kernels/include/atros.h").read_text()
PLAIN, WAKING = SAMPLES / "gaussian.bundle", SAMPLES / "neural.bundle"
SCALE = sung("do re mi")
SCALE_AT_16_KHZ = np.repeat(SCALE, 2).tobytes()

pytestmark = pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cmake"), reason="needs Linux and CMake")


def run(*command, **options):
    outcome = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    return outcome.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    build, prefix = ROOT / "build/library", tmp_path_factory.mktemp("prefix")
    run("cmake", "-S", ROOT / "c_kernels", "-B", build, "-DCMAKE_INSTALL_LIBDIR=lib")
    run("cmake", "--build", build, "--parallel", os.cpu_count())
    run("cmake", "--install", build, "--prefix", prefix)
    return prefix


@pytest.fixture(scope="module")
def in_c(installed):
    def decode(*arguments, stdin=b"", status=0):
        command = [installed / "bin/atros-decode", *map(str, arguments)]
        outcome = subprocess.run(command, input=stdin, capture_output=True)
        assert outcome.returncode == status, outcome.stderr
        lines = list(map(json.loads, outcome.stdout.splitlines()))
        return (lines, outcome.stderr.decode()) if status else lines

    return decode


@pytest.fixture(scope="module")
def compiled(installed, tmp_path_factory):
    """Builds a program with the flags that pkg-config gives."""
    if not shutil.which("pkg-config"):
        pytest.skip("needs pkg-config")
    environment = os.environ | {"PKG_CONFIG_PATH": str(installed / "lib/pkgconfig")}
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", "atros", env=environment))

    def build(*sources):
        target = tmp_path_factory.mktemp("program") / "program"
        run("cc", "-Wall", "-Werror", *sources, *flags, "-lm", f"-Wl,-rpath,{installed}/lib", "-o", target)
        return target

    return build


def in_python(*arguments, stdin=None):
    outcome = CliRunner().invoke(program, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return list(map(json.loads, outcome.stdout.splitlines()))


def gist(line):
    return line["text"], line["accepted"], line["intent"], line["slots"], line["translation"]


def test_the_library_is_small_and_exports_only_its_header(installed):
    library = installed / "lib/libatros.so"
    assert library.stat().st_size <= 300_000
    exported = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    assert set(exported) == set(re.findall(r"^\w[\w ]*[ *](atros_\w+)\(", HEADER, re.MULTILINE))
    needed = re.findall(r"NEEDED +lib(\w+)", run("objdump", "--private-headers", library))
    assert sorted(needed) == ["c", "m"]


def write_example_of_the_header(path):
    example = dedent("\n".join(re.findall(r"^ \*( {5}.*)", HEADER, re.MULTILINE)))
    path.write_text(
        "#include <atros.h>\n#include <stdio.h>\nstatic short samples[99999];\n"
        f"int main(void) {{\nsize_t count = fread(samples, 2, 99999, stdin);\n{example}\n}}\n"
    )
    return path


def test_the_example_of_the_header_runs(compiled, tmp_path):
    example = compiled(write_example_of_the_header(tmp_path / "example.c"))
    assert run(example, cwd=tmp_path, input="").startswith("task.bundle: no such file")
    shutil.copy(PLAIN, tmp_path / "task.bundle")
    output = subprocess.check_output(example, cwd=tmp_path, input=SCALE_AT_16_KHZ)
    assert json.loads(output)["slots"] == {"note": 2}


def test_the_example_of_the_manual_runs(compiled, tmp_path):
    [source] = [block.text for block in blocks_of(ROOT / "docs/how-to/embed.md") if block.label == "c"]
    (tmp_path / "example.c").write_text(source)
    shutil.copy(PLAIN, tmp_path / "task.bundle")
    output = subprocess.check_output(compiled(tmp_path / "example.c"), cwd=tmp_path, input=SCALE_AT_16_KHZ)
    assert output == b"scale\n  note = 2\n"


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_cmake_finds_the_package_for_a_cpp_program(installed, tmp_path):
    write_example_of_the_header(tmp_path / "main.cpp")
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(app CXX)\nfind_package(atros 0.1 REQUIRED)\n"
        "add_executable(app main.cpp)\ntarget_link_libraries(app atros::atros)\n"
    )
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={installed}")
    run("cmake", "--build", tmp_path / "build")
    assert run(tmp_path / "build/app", cwd=tmp_path, input="").startswith("task.bundle: no such file")


@pytest.mark.parametrize("task", ["home", "hotel"])
def test_c_and_python_agree_on_synthetic_speech(task, in_c, tmp_path):
    task, bundle = f"tasks/{task}", tmp_path / "task.bundle"
    in_python("bundle", task, "-o", bundle)
    sources = [ROOT / "tasks/bank/synthetic-payment.flac", *sorted((ROOT / task).glob("*.flac"))]
    files, parts = [tmp_path / f"{source.stem}.wav" for source in sources], []
    for source, file in zip(sources, files, strict=True):
        samples, rate = soundfile.read(source, dtype="int16")
        soundfile.write(file, samples, rate)
        parts += samples.tobytes(), bytes(4 * rate)
    lines = in_c(bundle, *files)
    assert lines == in_python("decode", task, "--json", *files)
    assert [line["accepted"] for line in lines] == [False] + [True] * (len(files) - 1)
    lines = in_c(bundle, "-", "--rate", rate, stdin=b"".join(parts))
    assert lines == in_python("decode", task, "--json", "-", "--rate", rate, stdin=b"".join(parts))
    assert len(lines) >= len(files) and lines[-1]["accepted"]


@pytest.mark.parametrize(
    ("song", "texts"), [("mi dor         ore rim     do re mi         mi dor", ["do re mi"]), ("mi dor", [""])]
)
def test_c_and_python_agree_on_a_wake_phrase(song, texts, in_c, tmp_path):
    options = SAMPLES / "task.atros", "--model", SAMPLES / "gaussian.model", "--wake", "ore rim"
    in_python("bundle", *options, "-o", tmp_path / "waking")
    lines = in_c(tmp_path / "waking", "-", "--rate", RATE, stdin=sung(song).tobytes())
    expected = in_python("decode", *options, "--json", "-", "--rate", RATE, stdin=sung(song).tobytes())
    assert list(map(gist, lines)) == list(map(gist, expected))
    assert [line["text"] for line in lines] == texts


def test_c_and_python_agree_on_a_switch_of_task(compiled, tmp_path):
    tasks = SAMPLES / "task.atros", SAMPLES / "ngram.atros"
    for task in tasks:
        in_python("bundle", task, "--model", SAMPLES / "gaussian.model", "-o", tmp_path / task.stem)
    audio = sung("do re mi         mi re do")
    command = [compiled(ROOT / "tests/library/switch.c"), *(tmp_path / task.stem for task in tasks)]
    lines = list(map(json.loads, subprocess.check_output(command, input=audio.tobytes()).splitlines()))

    stream, expected = atros.Recognizer(tasks[0], SAMPLES / "gaussian.model").stream(RATE), []
    for event in stream.events(audio):
        expected.append({"kind": event.kind, "result": event.result.to_dict()})
        if event.kind == "final" and event.result.intent:
            stream.switch(tasks[1])
    assert lines == json.loads(json.dumps(expected))
    assert [line["result"]["text"] for line in lines if line["kind"] == "final"] == ["do re mi", "mi re do"]


def wav(stated=None, before=b"", after=b"", samples=SCALE):
    description = b"fmt " + struct.pack("<IHHIIHH", 16, 1, 1, RATE, 2 * RATE, 2, 16)
    data = b"data" + struct.pack("<I", samples.nbytes if stated is None else stated) + samples.tobytes()
    return b"RIFF\0\0\0\0WAVE" + description + before + data + after


def test_a_wav_file_gives_the_same_however_it_was_saved(in_c, tmp_path):
    audio, odd_chunk = SCALE / 32768, b"LIST\3\0\0\0abc\0"
    layouts = {"mono": audio, "stereo": np.c_[audio, audio], "opposed": np.c_[audio, -audio]}
    layouts["six"] = np.tile(audio[:, None], 6)
    for container in "WAV", "WAVEX", "RF64":
        for subtype in "PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE":
            for name, samples in layouts.items():
                path = tmp_path / f"{container}-{subtype}-{name}.wav"
                soundfile.write(path, samples, RATE, subtype, format=container)
    by_hand = [wav(stated) for stated in (0, 1000, 0x7FFFF000, 0xFFFFFFFF)]
    by_hand += wav(before=odd_chunk, after=odd_chunk), wav(after=b"ID3" + bytes(99)), wav(after=b"\n")
    for number, content in enumerate(by_hand):
        (tmp_path / f"{number}.wav").write_bytes(content)
    lines = in_c(PLAIN, *(files := sorted(tmp_path.iterdir())))
    found = {line["id"]: (*gist(line), line["duration"]) for line in lines}
    assert found == {file.stem: ("do re mi", True, "scale", {"note": 2}, "ut 2", 1.2) for file in files}


def test_ids_are_those_of_python(in_c, tmp_path):
    names = 'a "b"\\\t.wav', "é.take.2.WAV", "bare", ".wav"
    for name in names:
        (tmp_path / name).write_bytes(wav())
    assert [line["id"] for line in in_c(PLAIN, *(tmp_path / name for name in names))] == [Path(n).stem for n in names]


def test_a_bad_file_is_named_and_the_next_is_decoded(in_c, tmp_path):
    soundfile.write(tmp_path / "adpcm", SCALE, RATE, "IMA_ADPCM", format="WAV")
    soundfile.write(tmp_path / "nan", [np.nan], RATE, "FLOAT", format="WAV")
    soundfile.write(tmp_path / "slow", SCALE, 10, format="WAV")
    (tmp_path / "folder").mkdir()
    for name, content in {"empty": b"", "text": b"do", "short": wav()[:999], "head": wav()[:30], "good": wav()}.items():
        (tmp_path / name).write_bytes(content)
    causes = {
        "missing": "No such file",
        "folder": "Is a directory",
        "empty": "is empty",
        "text": "not a WAV file",
        "short": "cut short",
        "head": "cut short",
        "adpcm": "atros convert",
        "nan": "not a number",
        "slow": "sample rate",
    }
    (*failures, last), errors = in_c(PLAIN, *(tmp_path / name for name in [*causes, "good"]), status=1)
    for line, (name, cause) in zip(failures, causes.items(), strict=True):
        assert line["id"] == name and line["error"].startswith(f"{tmp_path / name}: ") and cause in line["error"]
    assert errors.splitlines() == [f"error: {line['error']}" for line in failures]
    assert last["text"] == "do re mi"


def test_bad_arguments(in_c):
    assert "task.atros: this is not an atros bundle" in in_c(SAMPLES / "task.atros", "-", status=1)[1]
    assert "<stdin>: this is a WAV file" in in_c(PLAIN, "-", stdin=wav(), status=1)[1]
    assert "sample rate is 16;" in in_c(PLAIN, "-", "--rate", 16, status=1)[1]
    for arguments in [], [PLAIN], [PLAIN, "-", "--rate"], [PLAIN, "-", "--rate", "8k"], [PLAIN, "-", "a.wav"]:
        assert in_c(*arguments, status=2)[1].startswith("usage:")
    for arguments in ["--rate", 8000, "-"], ["a.wav", "--json"], ["a.wav", "-"]:
        assert in_c(PLAIN, *arguments, status=2)[1].startswith("usage:")


@pytest.mark.parametrize("container", ["RF64", "W64", "FLAC", "OGG", "AIFF", "CAF", "AU", "NIST"])
def test_a_piped_file_is_not_taken_for_raw_audio(container, in_c, tmp_path):
    soundfile.write(tmp_path / "audio", SCALE, RATE, format=container)
    [line], _ = in_c(PLAIN, "-", stdin=(tmp_path / "audio").read_bytes(), status=1)
    assert "pipe raw audio" in line["error"]


def test_a_wav_file_may_be_piped_by_name(in_c):
    assert in_c(PLAIN, "/dev/stdin", stdin=wav())[0]["text"] == "do re mi"


def test_a_full_disk_is_reported(installed):
    with Path("/dev/full").open("wb") as full:
        command = [installed / "bin/atros-decode", PLAIN, "-"]
        outcome = subprocess.run(command, input=b"", stdout=full, stderr=subprocess.PIPE)
    assert outcome.returncode == 1 and b"could not be written" in outcome.stderr


def test_a_bundle_whose_task_calls_itself_is_refused(tmp_path):
    engine = engine_of(atros.Recognizer(SAMPLES / "task.atros", SAMPLES / "gaussian.model"))
    semantics = engine.native_fields["semantics"]
    grammar = semantics["grammar"] = dict(semantics["grammar"])
    grammar["callee"] = np.int32([-1, -1] + [grammar["start"]] * (len(grammar["callee"]) - 2))
    with pytest.raises(atros.AtrosError, match=r"semantics\.grammar\.callee is missing or damaged"):
        write_bundle(engine, tmp_path / "bundle")


def test_a_damaged_bundle_is_refused_or_works(compiled):
    """`make sanitize` does this with more kinds of bundle, and would see a bad read."""
    damage = compiled(ROOT / "tests/library/damage.c", ROOT / "tests/library/speech.c")
    assert len(re.findall(r"\d+ of 150 damaged copies opened", run(damage, 0, 150, PLAIN, WAKING))) == 2
