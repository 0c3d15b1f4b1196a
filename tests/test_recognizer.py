"""The whole engine through its public interface. The robot's recordings are synthetic; the others are real."""

import io
import json
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

import atros
from atros.training.ngrams import estimate

ROBOT = Path(__file__).parents[1] / "tasks/robot"
EXAMPLES = [json.loads(line) for line in (ROBOT / "synthetic.jsonl").read_text().splitlines()]
AUDIO, TEXT = ROBOT / EXAMPLES[0]["audio"], EXAMPLES[0]["text"]
SAMPLES = soundfile.read(AUDIO, dtype="int16")[0]


@pytest.fixture(scope="module")
def robot():
    return atros.Recognizer(ROBOT / "robot.gram")


def test_words_come_in_order_with_their_times(robot):
    result = robot.decode(AUDIO)
    assert (result.text, result.accepted, result.complete) == (TEXT, True, True)
    times = [time for word in result.words for time in (word.start, word.end)]
    assert times == sorted(times)
    assert 0.05 < times[0] < 0.4
    assert result.duration - 0.4 < times[-1] <= result.duration == len(SAMPLES) / 16000


def test_every_kind_of_source_gives_the_same_result(robot):
    expected = robot.decode(AUDIO)
    assert robot.decode(io.BytesIO(AUDIO.read_bytes())) == expected
    assert robot.decode(AUDIO.read_bytes(), sample_rate=16000) == expected
    assert robot.decode(SAMPLES, sample_rate=16000) == expected
    assert robot.decode(SAMPLES.tobytes(), sample_rate=16000) == expected
    assert robot.decode(soxr.resample(SAMPLES / 32768, 16000, 44100), sample_rate=44100).text == TEXT


def test_threads_share_a_recognizer(robot):
    files = [ROBOT / example["audio"] for example in EXAMPLES] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(robot.decode, files)) == [robot.decode(file) for file in files]


@pytest.mark.parametrize("settings", [{}, {"phone_look_ahead": 6}])
def test_a_stream_gives_partials_and_one_result_whatever_the_chunks(settings):
    recognizer, results = atros.Recognizer(ROBOT / "robot.gram", "sphinx-en-us", **settings), []
    for size in (333, 3200, 10**6):
        stream, data = recognizer.stream(16000), SAMPLES.tobytes()
        events = [event for at in range(0, len(data), size) for event in stream.feed(data[at : at + size])]
        results.append(stream.finish())
        assert size > 3200 or "go forward" in [event.result.text for event in events if event.kind == "partial"]
    assert results[0].text == TEXT
    assert results[0] == results[1] == results[2]
    with pytest.raises(atros.AtrosError, match="finished"):
        stream.feed(data)


def test_half_a_sentence_is_incomplete(robot):
    end = robot.decode(AUDIO).words[0].end
    result = robot.decode(SAMPLES[: int(end * 16000)], sample_rate=16000)
    assert (result.text, result.complete, result.accepted) == ("go", False, False)


@pytest.mark.parametrize("length", [0, 1, 500])
def test_next_to_no_audio_is_not_accepted(robot, length):
    assert not robot.decode(np.zeros(length, np.int16), sample_rate=16000).accepted


@pytest.mark.parametrize(
    ("setting", "value", "counter"),
    [("phone_look_ahead", 6, "hmms_updated"), ("max_active", 20, "most_hmms_kept"), ("beam", 60, "hmms_updated")],
)
def test_each_technique_saves_work_and_keeps_the_answer(setting, value, counter):
    wide = {"beam": 150, "phone_beam": 150, "phone_look_ahead_weight": 2}
    recognizers = (atros.Recognizer(ROBOT / "robot.gram", "sphinx-en-us", **s) for s in (wide, wide | {setting: value}))
    free, pruned = (recognizer.decode(AUDIO) for recognizer in recognizers)
    assert free.text == pruned.text == TEXT
    assert pruned.counters[counter] < 0.9 * free.counters[counter]


def test_a_compiled_task_needs_no_source(tmp_path, robot):
    robot.task.save(tmp_path / "robot.task")
    assert atros.Recognizer(tmp_path / "robot.task").decode(AUDIO) == robot.decode(AUDIO)


def test_a_lexicon_supplies_a_pronunciation(tmp_path):
    (tmp_path / "go.gram").write_text("#JSGF V1.0;\ngrammar go;\npublic <a> = go forward (two | три) meters;", "utf-8")
    (tmp_path / "go.dict").write_text("три TH R IY\n", "utf-8")
    with pytest.raises(atros.AtrosError, match=r"go.gram:3: no pronunciation for три"):
        atros.Recognizer(tmp_path / "go.gram")
    assert "три" in atros.Recognizer(tmp_path / "go.gram", lexicon=tmp_path / "go.dict").decode(AUDIO).text


def test_a_wrong_setting_is_named():
    with pytest.raises(atros.AtrosError, match="no setting 'bean'; use beam"):
        atros.Recognizer(ROBOT / "robot.gram", bean=3)
    with pytest.raises(atros.AtrosError, match="beam is -1"):
        atros.Recognizer(ROBOT / "robot.gram", beam=-1)


def test_an_alignment_cuts_words_into_phones():
    words = atros.align(AUDIO, "Go forward, three meters!").words
    assert [phone.phone for phone in words[2].phones] == ["TH", "R", "IY"]
    for word in words:
        assert (word.phones[0].start, word.phones[-1].end) == (word.start, word.end)
        assert all(one.start < one.end == other.start for one, other in pairwise(word.phones))


@pytest.mark.parametrize("best_gaussian", [False, True])
def test_real_speech_with_each_kind_of_sphinx_model(sphinx_testdata, tmp_path, best_gaussian):
    def heard(task, audio, model=None, lexicon=None):
        recognizer = atros.Recognizer(sphinx_testdata / task, model, lexicon=lexicon, best_gaussian=best_gaussian)
        return recognizer.decode(sphinx_testdata / audio, sample_rate=16000).text

    assert heard("goforward.gram", "goforward.raw") == "go forward ten meters"

    words, english = atros.Task.load(sphinx_testdata / "goforward.fsg").transducer.words[2:], atros.Model.load().lexicon
    (tmp_path / "go.dict").write_text("".join(f"{word} {' '.join(english[word][0].phones)}\n" for word in words))
    continuous = sphinx_testdata / "an4_ci_cont", tmp_path / "go.dict"
    assert heard("goforward.fsg", "goforward.raw", *continuous) == "go forward ten meters"

    semi_continuous = sphinx_testdata / "tidigits/hmm", sphinx_testdata / "tidigits/lm/tidigits.dic"
    digits = heard("tidigits/lm/tidigits.lm.bin", "tidigits/dhd.2934z.raw", *semi_continuous)
    assert digits == "two nine three four zero"


@pytest.mark.parametrize("model", ["sphinx-en-us", "en"])
def test_real_dictation(sphinx_testdata, model):
    audio = sphinx_testdata / "librivox/sense_and_sensibility_01_austen_64kb-0930.wav"
    assert "he might even have been made" in atros.Recognizer("dictation", model).decode(audio).text


def test_only_an_ngram_can_rescore():
    with pytest.raises(atros.AtrosError, match=r"robot\.gram: this is a grammar"):
        atros.Recognizer("tasks/home", rescore=ROBOT / "robot.gram")


def test_the_first_alternative_of_a_dictation_has_the_confidences_of_the_result():
    sentences = ["set a", "timer", "for ten", "minutes", "turn on the lamp"] * 9  # so that the path must back off
    task = atros.Task(estimate([text.split() for text in sentences], order=2).to_transducer())
    result = atros.Recognizer(task, nbest=2).decode("tasks/home/synthetic-timer.flac")
    assert result.text == "set a timer for ten minutes"
    own, first = ([word.confidence for word in found.words] for found in (result, result.alternatives[0]))
    assert first == pytest.approx(own, abs=2e-4)


def test_a_polite_phrase_alone_is_speech(say):
    result = atros.Recognizer("tasks/home").decode(say("could you"))
    assert (result.text, result.accepted, result.reason) == ("", False, "no sentence was completed")
