import asyncio
import io
import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import soxr

import atros

LAMP, TIMER = "turn on the lamp", "set a timer for ten minutes"
OTHER = "the quick brown fox jumps over the lazy dog"


def told(events, *kinds):
    return [(event.kind, event.result.text) for event in events if event.kind in (kinds or ("final", "no_match"))]


def kinds(events):
    return [event.kind for event in events if event.kind != "partial"]


@pytest.mark.parametrize("model", [None, "sphinx-en-us"])
def test_each_utterance_has_its_events_in_order_and_its_times_from_the_start(scene, model):
    recognizer, first = atros.Recognizer("tasks/home", model), scene(1, LAMP)
    events = (stream := recognizer.stream()).feed(scene(1, LAMP, 2, TIMER, 1))
    assert kinds(events) == ["speech_start", "barge_in", "final"] * 2
    assert told(events) == [("final", LAMP), ("final", TIMER)]
    assert ("partial", "set a timer") in told(events, "partial")
    lamp, timer = (event for event in events if event.kind == "final")
    assert lamp.result.words[0].start == pytest.approx(1, abs=0.1)
    assert 0.2 < lamp.time - len(first) / 16000 < 0.6
    assert timer.result.words[0].start == pytest.approx(len(first) / 16000 + 2, abs=0.1)
    assert timer.result.start < timer.result.entities[0].start < timer.result.start + timer.result.duration
    assert (last := stream.finish()).text == "" and not last.accepted


@pytest.mark.parametrize("rate", [16000, 44100])
def test_chunks_change_nothing(home, scene, rate):
    data = soxr.resample(scene(0.4, LAMP, 1, OTHER, 2, TIMER), 16000, rate).tobytes()
    runs = [
        list(home.stream(rate).events(data[at : at + size] for at in range(0, len(data), size)))
        for size in (333, 6400, len(data))
    ]
    assert [kind for kind, _ in told(runs[0])] == ["final", "no_match", "final"]
    assert runs[0] == runs[1] == runs[2]


def test_times_do_not_drift_and_memory_does_not_grow(home, scene):
    stream, minute = home.stream(22050), np.zeros(22050 * 60, np.int16)
    tracemalloc.start()
    assert not [event for _ in range(5) for event in stream.feed(minute)]
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 5e5
    events = stream.feed(soxr.resample(scene(LAMP, 1), 16000, 22050))
    assert events[-1].result.words[0].start == pytest.approx(300, abs=0.1)


def test_a_pause_splits_only_where_a_sentence_can_end(home, scene):
    halting = scene(0.5, "set a timer", 0.9, "for ten minutes", 1)
    assert told(home.stream().feed(halting)) == [("final", TIMER)]
    assert told(home.stream(incomplete_timeout=0.5).feed(halting))[0][0] == "no_match"
    assert told(home.stream(complete_timeout=2).feed(halting)) == []


def test_trimmed_audio_keeps_its_first_and_last_word(home, scene):
    stream = home.stream()
    assert told(stream.feed(scene(TIMER))) == []
    assert (result := stream.finish()).accepted and result.text == TIMER


def test_without_endpoints_all_is_one_utterance(home, scene):
    stream = home.stream(endpoints=False)
    assert told(stream.feed(scene(3, "set a timer", 2, "for ten minutes", 2))) == []
    assert (result := stream.finish()).text == TIMER and result.start == 0


def test_a_rejection_hands_back_its_audio(home, scene):
    audio = scene(2, OTHER, 2)
    result = home.stream().feed(audio)[-1].result
    samples, rate = soundfile.read(io.BytesIO(result.audio), dtype="int16")
    first = round(result.start * rate)
    assert (samples == audio[first : first + len(samples)]).all()
    assert first <= 2 * rate and first + len(samples) >= len(audio) - 2 * rate
    assert "audio" not in result.to_dict()


def test_a_burst_of_noise_does_not_barge_in(home, scene):
    rng = np.random.default_rng(1)
    bursts = [
        np.convolve(rng.normal(0, 6000, length), np.ones(width) / width, "same") * np.geomspace(1, 0.02, length)
        for length, width in [(300, 1), (4000, 2), (6000, 8)]
    ]
    events = home.stream().feed(scene(1, bursts[0], 2, bursts[1], 2, bursts[2], 2))
    assert told(events, "barge_in", "final") == []


def test_time_limits(home, scene):
    events = home.stream(no_input_timeout=2).feed(scene(4.5, LAMP, 3))
    assert kinds(events) == ["no_input", "no_input", "speech_start", "barge_in", "final", "no_input"]
    assert [event.time for event in events[:2]] == pytest.approx([2, 4], abs=0.15)
    cut = [e.result for e in home.stream(max_speech_timeout=1).feed(scene(OTHER, 2)) if e.kind == "no_match"]
    assert len(cut) > 1 and cut[0].duration == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("value", [0, -1, math.nan, "1"])
def test_a_time_limit_is_seconds(home, value):
    with pytest.raises(atros.AtrosError, match="complete_timeout is"):
        home.stream(complete_timeout=value)


def test_the_asyncio_interface_tells_the_same(home, scene):
    chunks = np.array_split(scene(0.5, LAMP, 1, TIMER), 40)

    async def arriving():
        for chunk in chunks:
            yield chunk

    async def listen():
        return [event async for event in home.stream().async_events(arriving())]

    events = asyncio.run(listen())
    assert told(events) == [("final", LAMP), ("final", TIMER)]
    assert events == list(home.stream().events(chunks))


def test_a_chunk_that_completes_no_step_takes_no_thread(home, scene, monkeypatch):
    chunks = np.array_split(scene(0.5, LAMP, 1), 400)
    calls = []

    async def arriving():
        for chunk in chunks:
            yield chunk

    async def counted(function):
        calls.append(function)
        return function()

    async def listen():
        return [event async for event in home.stream().async_events(arriving())]

    monkeypatch.setattr(asyncio, "to_thread", counted)
    assert asyncio.run(listen()) == list(home.stream().events(chunks))
    assert 0 < len(calls) < 100


def test_another_coroutine_may_switch_at_any_time(home, scene):
    async def arriving():
        yield scene(0.5, LAMP, 1)

    async def meddle():
        while True:
            stream.switch(home)
            await asyncio.sleep(0)

    async def listen():
        meddler = asyncio.create_task(meddle())
        async for event in stream.async_events(arriving()):
            if event.kind == "final":
                break
        return event.result.text, meddler.cancel()

    stream = home.stream()
    assert asyncio.run(listen()) == (LAMP, True)


def test_a_wildcard_is_given_time(scene):
    stream = atros.Recognizer(atros.Task.from_yaml("intents: {find: ['search for {wildcard}']}")).stream()
    assert len(told(stream.feed(scene(0.5, "search for cheap flights", 0.5, "to paris", 2)))) == 1


def test_a_finished_stream_takes_nothing_more(home):
    (stream := home.stream()).finish()
    for misuse in stream.finish, stream.switch, lambda: stream.feed(b""):
        with pytest.raises(atros.AtrosError, match="finished"):
            misuse()


def test_two_threads_cannot_feed_one_stream(home):
    stream = home.stream()

    class Interrupted(bytes):
        """Another thread comes while this chunk is being read."""

        def __bytes__(self):
            with ThreadPoolExecutor(1) as pool, pytest.raises(atros.AtrosError, match="two threads"):
                pool.submit(stream.feed, bytes(2)).result()
            return bytes(2)

    assert stream.feed(Interrupted()) == []
    assert not stream.finish().accepted
