import json
import re

import numpy as np
import pytest
import soxr

import atros
from atros.web.folder import LIBRARY
from tests.web.node import bundle, printed

NAMES = "lamp", "timer", "thermostat", "room"  # the last is not in the task


@pytest.fixture(scope="module")
def home():
    return atros.Recognizer("tasks/home")


def meaning(result):
    return [result[field] for field in ("text", "accepted", "intent", "slots", "translation", "reason")]


def test_the_module_is_small(folder):
    assert sum(path.stat().st_size for path in (folder / "site/atros").iterdir()) <= 300_000


def test_recordings_give_what_python_gives(folder, home, pcm):
    fast = soxr.resample(pcm["timer"], 16000, 44100)
    fast.tofile(folder / "fast.raw")
    results = printed(
        f"""for (const name of {json.dumps(NAMES)}) print(home.decode(pcm(name), 16000));
        print(home.decode(Float32Array.from(pcm("fast"), (sample) => sample / 32768), 44100));
        print(home.decode(new Int16Array(8000), 16000));""",
        folder,
    )
    inputs = [*((pcm[name], 16000) for name in NAMES), (fast, 44100), (np.zeros(8000, np.int16), 16000)]
    assert [result["accepted"] for result in results] == [True, True, True, False, True, False]
    for result, (samples, rate) in zip(results, inputs, strict=True):
        expected = home.decode(samples, sample_rate=rate).to_dict()
        assert meaning(result) == meaning(expected) and result.keys() == expected.keys()
        assert result["confidence"] == pytest.approx(expected["confidence"], abs=0.02)
    types = (LIBRARY / "atros.d.ts").read_text().partition("interface Result")[2]
    assert set(re.findall(r"^  (\w+):", types, re.MULTILINE)) == results[0].keys()


@pytest.mark.parametrize(
    "options, keywords",
    [({}, {}), ({"endpoints": False},) * 2, ({"completeTimeout": 0.9}, {"complete_timeout": 0.9})],
)
def test_a_stream_gives_what_python_gives(folder, home, pcm, options, keywords):
    samples = np.concatenate([part for name in NAMES for part in (np.zeros(24000, np.int16), pcm[name])])
    samples.tofile(folder / "all.raw")
    events = printed(
        f"""const stream = home.stream(16000, {json.dumps(options)}), samples = pcm("all");
        for (let at = 0; at < samples.length; at += 777) stream.feed(samples.subarray(at, at + 777)).forEach(print);
        stream.finish().forEach(print);""",
        folder,
    )
    ours = [(event["kind"], event["time"], meaning(event["result"])) for event in events]
    expected = home.stream(16000, **keywords).events(samples)
    theirs = [(event.kind, event.time, meaning(event.result.to_dict())) for event in expected]
    ours, theirs = ([event for event in all if event[0] in ("final", "no_match")] for all in (ours, theirs))
    assert ours == theirs and len(ours) == (len(NAMES) if options.get("endpoints", True) else 1)


def test_a_null_option_has_its_default(folder):
    verdicts = printed(
        """for (const options of [null, { endpoints: null, noInputTimeout: null }]) {
          const stream = home.stream(16000, options);
          stream.switch(home, null);
          print([...stream.feed(pcm("lamp")), ...stream.feed(new Int16Array(32000))].at(-1).result.accepted);
        }""",
        folder,
    )
    assert verdicts == [True, True]


def test_a_stream_wakes_and_switches_and_outlives_its_recognizers(folder):
    bundle("tasks/robot/robot.gram", "--wake", "turn on the lamp", "-o", folder / "robot.bundle")
    heard = printed(
        """const robot = await Recognizer.load(readFileSync("robot.bundle"));
        const stream = robot.stream(16000);
        robot.close();
        const say = (name) => print([...stream.feed(pcm(name)), ...stream.feed(new Int16Array(32000))]
          .filter(({ kind }) => ["wake", "final"].includes(kind)).map(({ result }) => result.intent));
        say("timer");
        stream.switch(home, { awake: true });
        home.close();
        await Recognizer.load(new Uint8Array(8e6).fill(255)).catch(() => {}); // over whatever has been freed
        ["timer", "thermostat", "lamp", "thermostat"].forEach(say);""",
        folder,
    )
    assert heard == [[], ["startTimer"], [], ["turn on the lamp"], ["setTemperature"]]


MISTAKES = {
    "Recognizer.load(bytes.subarray(0, 100000))": "shorter than it was written",
    "Recognizer.load(bytes.map((byte, at) => (at === 500000 ? ~byte : byte)))": "does not match its checksum",
    "Recognizer.load(new ArrayBuffer(0))": "not .*bundle",
    'Recognizer.load("lamp.raw")': r"^lamp\.raw: .*not .*bundle",
    'Recognizer.load("missing.bundle")': r"^missing\.bundle: .*no such file",
    "Recognizer.load()": "its bytes or its URL",
    "home.decode([0, 1], 16000)": "Float32Array or an Int16Array",
    'home.decode(pcm("lamp"))': "the sample rate is undefined",
    'home.decode(pcm("lamp"), 16)': "the sample rate is 16; it must be in hertz",
    'home.decode(Float32Array.from(pcm("lamp")), 16000)': r"must lie in \[-1, 1\]",
    'home.stream("16000")': 'is the string "16000"',
    "home.stream(2 ** 32 + 16000)": "the sample rate is 4294983296",
    "home.stream(16000, { completeTimeout: 0 })": "give seconds above zero",
    "home.stream(16000, { complete_timeout: 1 })": "there is no option complete_timeout",
    "home.stream(16000).feed(Float32Array.of(NaN))": "not a number",
    'home.stream(16000).switch("robot.bundle")': "not an open recognizer",
    "finished.feed(new Int16Array(1))": "this stream is finished",
    "closed.decode(new Int16Array(1), 16000)": "not an open recognizer",
}


def test_a_mistake_is_an_error_with_its_cause_and_does_no_harm(folder):
    *messages, text = printed(
        f"""const bytes = readFileSync("site/task.bundle"), closed = await Recognizer.load(bytes);
        const finished = closed.stream(16000);
        finished.finish(), finished.close(), closed.close(), closed.close();
        for (const mistake of [{", ".join(f"async () => {code}" for code in MISTAKES)}])
          print(await mistake().then(() => "no error", (error) => error instanceof Error && error.message));
        print(home.decode(pcm("lamp"), 16000).text);""",
        folder,
    )
    pairs = zip(MISTAKES.values(), messages, strict=True)
    assert [message for pattern, message in pairs if not re.search(pattern, message)] == []
    assert text == "turn on the lamp"


def test_memory_is_given_back(folder):
    """Unless they were freed, these bundles and samples would take 200 MB."""
    (growth,) = printed(
        """const bytes = readFileSync("site/task.bundle"), loud = new Float32Array(500000).fill(99);
        const before = process.memoryUsage().external;
        for (let turn = 0; turn < 30; turn++) {
          const recognizer = await Recognizer.load(bytes), stream = recognizer.stream(16000);
          try { recognizer.decode(loud, 16000); } catch {}
          await Recognizer.load(bytes.subarray(1)).catch(() => {});
          recognizer.close();
          stream.finish();
        }
        print(process.memoryUsage().external - before);""",
        folder,
    )
    assert growth < 20e6
