import io
import re
import shutil
import subprocess

import numpy as np
import openai
import pytest
import soundfile


@pytest.fixture(scope="module")
def client(server):
    with server.openai() as client:
        yield client


@pytest.fixture
def transcribe(client, flac):
    return lambda file=flac["timer"], model="home", **rest: client.audio.transcriptions.create(
        file=file, model=model, **rest
    )


def silence(seconds, rate=8000, channels=1):
    soundfile.write(file := io.BytesIO(), np.zeros((seconds * rate, channels), np.int16), rate, format="FLAC")
    return file.getvalue()


def test_a_transcription_has_its_meaning(transcribe):
    reply = transcribe(model="whisper-1")
    assert (reply.text, reply.intent, reply.slots) == ("set a timer for ten minutes", "startTimer", {"minutes": 10})


def test_a_rejected_guess_is_not_among_the_words(transcribe):
    reply = transcribe(extra_body={"task": "intents: {sleep: set a time to go to bed}"}, response_format="verbose_json")
    assert (reply.text, reply.words, reply.segments) == ("", [], [])
    assert [word["word"] for word in reply.guess_words] == reply.guess.split() != []


def test_every_format(transcribe):
    verbose = transcribe(response_format="verbose_json")
    openai.types.audio.TranscriptionVerbose.model_validate(verbose.to_dict())
    assert [word.word for word in verbose.words] == verbose.segments[0].text.split()
    assert transcribe(response_format="text") == f"{verbose.text}\n"
    cue = rf"00:00:0\d,\d\d\d --> 00:00:0\d,\d\d\d\n{verbose.text}\n\n"
    assert re.fullmatch(f"1\n{cue}", transcribe(response_format="srt"))
    assert re.fullmatch("WEBVTT\n\n" + cue.replace(",", r"\."), transcribe(response_format="vtt"))
    delta, done = transcribe(stream=True)
    assert delta.delta == done.text == verbose.text


@pytest.mark.filterwarnings("ignore:deprecated")  # OpenAI is retiring its own
def test_a_translation_needs_a_task_that_has_one(client, flac):
    assert [model.id for model in client.models.list()] == ["home", "hotel"]
    assert client.audio.translations.create(file=flac["room"], model="hotel").text.startswith("¿Tienen una habitación")
    with pytest.raises(openai.BadRequestError, match="has no translation"):
        client.audio.translations.create(file=flac["lamp"], model="home")


def test_a_rejection_has_no_text(transcribe, flac):
    reply = transcribe(flac["room"], response_format="verbose_json")
    assert (reply.text, reply.accepted, reply.segments) == ("", False, [])
    assert reply.reason


def test_a_client_brings_its_own_task(transcribe):
    reply = transcribe(extra_body={"task": "intents: {wait: ['set a timer for {1..20:n} minutes', zorblat]}"})
    assert (reply.intent, reply.slots) == ("wait", {"n": 10})
    assert "guessed how to say zorblat" in reply.warnings[0]


def test_a_client_cannot_name_a_file(transcribe, tmp_path):
    (names := tmp_path / "names.txt").write_text("lamp")
    with pytest.raises(openai.BadRequestError, match=r"line 2: .*file"):
        transcribe(extra_body={"task": f"intents: {{a: ['{{b}}']}}\nslots: {{b: {{file: '{names}'}}}}"})
    with pytest.raises(openai.NotFoundError, match="choose from home, hotel"):
        transcribe(model="tasks/robot/robot.gram")


@pytest.mark.parametrize(
    ("request_", "status", "message"),
    [
        ({"file": b"not audio"}, 400, "not audio"),
        ({"file": b""}, 400, "empty"),
        ({"response_format": "diarized_json"}, 400, "verbose_json"),
        ({"file": bytes(2 * 10**6)}, 413, "--max-upload"),
        ({"file": silence(200)}, 413, "--max-duration"),
        ({"file": silence(1, 96000, 8)}, 413, "too high a rate"),
        ({"extra_body": {"task": "#" * 20_000}}, 413, "--max-task"),
    ],
)
def test_refusals(transcribe, request_, status, message):
    with pytest.raises(openai.APIStatusError, match=message) as refusal:
        transcribe(**request_)
    assert (refusal.value.status_code, refusal.value.type) == (status, "invalid_request_error")


@pytest.mark.parametrize("kind", ["application/json", "multipart/form-data", "multipart/form-data; boundary=x"])
def test_a_body_that_is_no_form(server, kind):
    response = server.http("/v1/audio/transcriptions", b"{}", **{"Content-Type": kind})
    assert (response.status, response.body[:9]) == (400, b'{"error":')


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_what_ffmpeg_unpacks_stays_within_the_limit_on_length(transcribe, flac):
    def matroska(data):
        command = ["ffmpeg", "-v", "error", "-i", "pipe:0", "-codec", "flac", "-f", "matroska", "pipe:1"]
        return subprocess.run(command, input=data, capture_output=True, check=True).stdout

    assert transcribe(matroska(flac["timer"].read_bytes())).slots == {"minutes": 10}
    with pytest.raises(openai.APIStatusError, match="lasts over"):
        transcribe(matroska(silence(400)))


def test_one_model_is_retrieved(client):
    assert [client.models.retrieve(name) for name in ("whisper-1", "hotel")] == list(client.models.list())
    with pytest.raises(openai.NotFoundError, match="hotel"):
        client.models.retrieve("inn")
