import json
import os
import select
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile

from atros.base.bundled import locate

LAMP, TIMER = "setLight", "startTimer"
FAKE = Path(__file__).with_name("fake_sounddevice.py")


def speech(*names):
    clips = (soundfile.read(locate(f"tasks/home/synthetic-{name}.flac"), dtype="int16")[0] for name in names)
    return np.concatenate([np.pad(clip, (0, 24000)) for clip in clips])


@pytest.fixture
def driver(monkeypatch):
    """The source of the module that `import sounddevice` will find."""
    monkeypatch.syspath_prepend(Path.cwd())
    sys.modules.pop("sounddevice", None)
    yield Path(shutil.copy(FAKE, "sounddevice.py"))
    sys.modules.pop("sounddevice", None)


@pytest.fixture
def fake(driver):
    import sounddevice

    return sounddevice


def test_input_devices_are_listed_without_a_task(run, fake):
    assert run("listen --devices").stdout == "1\tUSB Mic Array\t96000 Hz\n2\tUSB Mic\t16000 Hz\tdefault\n"


@pytest.mark.parametrize(("flags", "rate"), [("", 16000), ("--device 1", 48000), ("--device 'usb mic'", 16000)])
def test_all_is_heard_until_the_device_is_unplugged(run, fake, flags, rate):
    fake.sound = speech("lamp", "timer")
    outcome = run(f"listen tasks/home --json {flags}", status=1)
    records = map(json.loads, outcome.stdout.splitlines())
    assert [(record["id"], record["intent"]) for record in records] == [("mic", LAMP), ("mic-2", TIMER)]
    assert "stopped recording" in outcome.stderr and "\r" not in outcome.stderr
    assert [(stream.rate, stream.closed) for stream in fake.streams] == [(rate, True)]


@pytest.mark.parametrize(("channel", "intent"), [(1, LAMP), (2, TIMER)])
def test_one_channel_is_heard(run, fake, channel, intent):
    fake.sound = np.stack([np.pad(clip, (0, 96000 - len(clip))) for clip in (speech("lamp"), speech("timer"))], axis=1)
    outcome = run(f"listen tasks/home --json --device 1 --channel {channel}", status=1)
    assert [json.loads(line)["intent"] for line in outcome.stdout.splitlines()] == [intent]


def test_only_what_follows_the_wake_phrase_counts(run, fake):
    fake.sound = speech("thermostat", "lamp", "timer")
    outcome = run("listen tasks/home --wake 'turn on the lamp' --timeout no-input=9", status=1)
    assert [TIMER in line for line in outcome.stdout.splitlines()] == [True]


def test_each_trouble_is_told_once(run, fake):
    fake.sound, fake.overflows = np.zeros(12 * 16000, np.int16), True
    overflow, late, silence, _ = run("listen tasks/home", status=1).stderr.splitlines()
    assert "overflowed" in overflow and "falling behind" in late and "only silence" in silence


@pytest.mark.parametrize(
    ("fault", "flags", "cure"),
    [
        ("raise ModuleNotFoundError", "", "atros[mic]"),
        ("raise OSError('PortAudio library not found')", "--devices", "libportaudio2"),
        ("raise PortAudioError('Error initializing PortAudio')", "", "sound server"),
        ("del devices[1:]", "", "plug in a microphone"),
        ("formats.clear()", "", "another --device"),
        ("def busy(_): raise PortAudioError('Device unavailable')\nInputStream.start = busy", "", "Device unavailable"),
        ("", "--device 0", "--devices"),
        ("", "--device usb", "1 (USB Mic Array), 2 (USB Mic)"),
    ],
)
def test_a_failure_is_one_line_with_its_cure(run, driver, fault, flags, cure):
    driver.write_text(driver.read_text() + fault)
    (line,) = run(f"listen tasks/home {flags}", status=1).stderr.splitlines()
    assert line.startswith("error: ") and cure in line


def test_a_terminal_gets_a_status_line_until_ctrl_c(driver):
    termios = pytest.importorskip("termios")
    np.save("sound.npy", speech("timer"))
    setting = (
        "sound, overflows, stays_plugged_in = np.load('sound.npy'), True, True; devices[2]['name'] = '麦克风\\x1b'"
    )
    driver.write_text(driver.read_text() + setting, "utf-8")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 36))
    with subprocess.Popen(
        [sys.executable, "-m", "atros", "listen", "tasks/home"],
        stdout=terminal,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job is born deaf to it
    ) as atros:
        os.close(terminal)
        shown = b""
        while b"\\u001b)" not in shown.partition(TIMER.encode())[2] and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 4096)
        atros.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux's way to say that the other end has closed
            while more := os.read(screen, 4096):
                shown += more
        assert atros.wait(60) == -signal.SIGINT
    os.close(screen)
    warning, result, last = (row.strip("\r").split("\r") for row in shown.decode().split("\n"))
    assert warning[-1].startswith("warning: ") and result[-1].startswith("set a timer")
    assert result[-2].isspace() and last[-1].isspace()
    lines = [line for line in result + last if line.startswith("[")]
    assert any("####" in line and "timer" in line for line in lines)
    assert max(len(line.encode("gbk")) for line in lines) == 35  # a wide character is two bytes and two cells
    assert b"\x1b" not in shown
