"""Trains small models from nothing, on synthetic speech."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner
from rapidfuzz.distance import Levenshtein

import atros
from atros.cli import program
from atros.training import pipeline
from atros.training.gmm.plan import Options

DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def command(*arguments):
    return [sys.executable, "-m", "atros", *map(str, arguments)]


def atros_says(*arguments, status=0):
    done = subprocess.run(command(*arguments), capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def write(path, rows):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


@pytest.fixture(scope="module")
def rows(say):
    rng = np.random.default_rng(0)
    texts = [(" ".join(rng.choice(DIGITS, 6)), ("rms", "awb")[index % 2]) for index in range(72)]
    return [{"audio": str(say(text, voice)), "text": text, "speaker": voice} for text, voice in texts]


@pytest.fixture(scope="module")
def digits(tmp_path_factory):
    (path := tmp_path_factory.mktemp("digits") / "digits.gram").write_text(f"public <a> = ({' | '.join(DIGITS)})+;")
    return path


def word_error_rate(digits, rows, model, *flags):
    manifest = write(model.with_name("test.jsonl"), rows[60:])
    return json.loads(atros_says("eval", digits, manifest, "--model", model, "--json", *flags).stdout)["wer"]


def test_a_model_from_nothing_hears_new_sentences_and_the_report_names_the_bad_ones(rows, digits, tmp_path):
    wrong = rows[0] | {"id": "<b>wrong</b>", "text": " ".join(DIGITS * 4)}
    bad = [{"id": "gone", "audio": "gone.wav", "text": "one"}, rows[1] | {"id": "foreign", "text": "три"}]
    done = atros_says(
        "train", write(tmp_path / "train.jsonl", [*rows[:60], wrong, *bad]), "-o", tmp_path / "m", "-j", 2
    )

    assert word_error_rate(digits, rows, tmp_path / "m") <= 0.05
    assert word_error_rate(digits, rows, tmp_path / "m", "--adapt") <= 0.05
    model, report = atros.Model.load(tmp_path / "m"), (tmp_path / "m.report.html").read_text("utf-8")
    assert (model.language, model.front_end.transform.shape) == ("en", (40, 91))
    assert model.adapted and model.look_ahead
    stream = atros.Recognizer(digits, model).stream(16000, endpoints=False)
    stream.feed(soundfile.read(rows[60]["audio"])[0])
    assert stream.finish().text == rows[60]["text"]
    assert f"&lt;b&gt;wrong&lt;/b&gt; ({wrong['audio']})<td>the text does not fit" in report
    assert "Skipped (2)" in report and "gone.wav" in done.stderr and report.count("<polyline") == 4
    assert not (tmp_path / "m.work").exists()


def test_letters_serve_as_phones_with_another_topology_and_baum_welch(rows, digits, tmp_path):
    flags = "--language", "xx", "--last-stage", "tri", "--states", 4, "--skips", "--baum-welch", "-j", 1
    atros_says("train", write(tmp_path / "train.jsonl", rows[:60]), "-o", tmp_path / "m", *flags)
    model = atros.Model.load(tmp_path / "m")
    assert (model.lexicon["six"][0].phones, model.hmms.senones.shape[1]) == (("s", "i", "x"), 4)
    assert word_error_rate(digits, rows, tmp_path / "m") <= 0.1
    (tmp_path / "new.gram").write_text("public <a> = sixteen;")
    with pytest.warns(atros.AtrosWarning, match=r"sixteen \(s i x t e e n\)"):
        atros.Recognizer(tmp_path / "new.gram", model)


def test_mmi_mpe_and_hda_can_be_added_to_a_kept_run(rows, digits, tmp_path):
    train = "train", write(tmp_path / "train.jsonl", rows[:30]), "--gaussians", 1, "--senones", 40, "--keep"
    atros_says(*train, "-o", tmp_path / "m", "--last-stage", "lda")
    assert "resuming after LDA" in atros_says(*train, "-o", tmp_path / "m", "--last-stage", "mmi").stderr
    first, *_, last = json.loads((tmp_path / "m.work/record.json").read_text())["likelihoods"]["mmi"]
    assert 0.5 < first < last <= 1
    assert word_error_rate(digits, rows, tmp_path / "m") <= 0.1
    before, after = (atros.Model.load(tmp_path / name) for name in ("m.sat", "m"))
    assert after.adapted and not np.array_equal(before.mixtures.means, after.mixtures.means)

    def resume(*flags):
        arguments = *train, "-o", tmp_path / "m", "-j1", *flags
        said = CliRunner().invoke(program, list(map(str, arguments)), catch_exceptions=False).stderr
        record = json.loads((tmp_path / "m.work/record.json").read_text())
        return [line for line in said.splitlines() if "training" in line], record, atros.Model.load(tmp_path / "m")

    trained, record, mpe = resume("--last-stage=mpe")
    assert len(trained) == 1 and "minimum phone error" in trained[0]
    assert record["likelihoods"]["mpe"] == pytest.approx([1] * 4, abs=0.01)  # it hears this speech without an error
    assert mpe.adapted and not np.array_equal(mpe.mixtures.means, after.mixtures.means)

    trained, record, hda = resume("--last-stage=lda", "--hda")
    assert len(trained) == 1 and "HDA" in trained[0]
    assert record["finished"] == ["mono", "tri", "lda"] and not list(tmp_path.glob("m.work/pass-rivals-*"))
    assert hda.front_end.transform.shape == (40, 91)
    assert not np.allclose(hda.front_end.transform, before.front_end.transform)
    assert word_error_rate(digits, rows, tmp_path / "m") <= 0.1


def test_hda_is_refused_if_training_stops_before_it():
    done = CliRunner().invoke(program, ["train", "corpus", "-o", "m", "--hda", "--last-stage=tri"])
    assert done.exit_code == 2 and "--hda is for the stage lda" in done.stderr


def test_the_options_keep_the_text_that_older_run_folders_have_in_their_fingerprint():
    released = "Options(last_stage='sat', states=3, skips=False, baum_welch=False, senones=None, gaussians=None)"
    assert repr(Options()) == repr(Options(hda=True)) == released


def test_a_killed_run_resumes_to_the_same_model(rows, tmp_path):
    train = "train", write(tmp_path / "train.jsonl", rows[:20]), "--last-stage", "tri", "-j", 1, "-o", tmp_path / "m"
    atros_says(*train)
    shutil.move(tmp_path / "m", tmp_path / "unbroken")
    with subprocess.Popen(command(*train), stderr=subprocess.PIPE, text=True) as process:
        while "triphones" not in process.stderr.readline():
            assert process.poll() is None
        process.kill()
    assert not (tmp_path / "m").exists()
    assert "resuming after monophones" in atros_says(*train).stderr
    assert (tmp_path / "m").read_bytes() == (tmp_path / "unbroken").read_bytes()


def test_a_corpus_with_nothing_usable_gets_one_sentence(tmp_path):
    manifest = write(tmp_path / "train.jsonl", [{"audio": "gone.wav", "text": "one"}])
    (line,) = atros_says("train", manifest, "-o", tmp_path / "m", "-j", 1, status=1).stderr.splitlines()
    assert "gone.wav" in line


def test_the_bundled_network_can_be_fine_tuned(rows, digits, tmp_path):
    pytest.importorskip("torch")
    corpus = write(tmp_path / "train.jsonl", rows[:10])
    atros_says("train", corpus, "-o", tmp_path / "m", "-j", 1, "--neural", "--from", "en")
    before, after = atros.Model.load(), atros.Model.load(tmp_path / "m")
    old, new = (model.network.layers[3].weights.astype(float).ravel() for model in (before, after))
    assert 0.99 < np.corrcoef(old, new)[0, 1] < 1
    assert after.lexicon.words == before.lexicon.words
    assert word_error_rate(digits, rows, tmp_path / "m") <= 0.05


def test_the_bundled_network_can_be_transferred_to_another_language(rows, digits, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    from atros.training.neural import batches

    monkeypatch.setattr(batches, "BATCHES_PER_ROUND", 2)
    monkeypatch.setattr(batches, "FRAMES_PER_ROUND", 2 * batches.STRIDE * batches.BATCH)
    corpus = write(tmp_path / "train.jsonl", rows[:30])
    flags = "--neural", "--from=en", "--language=xx", "--last-stage=mono", "--epochs=1", "-j1"
    CliRunner().invoke(program, ["train", str(corpus), "-o", str(tmp_path / "m"), *flags], catch_exceptions=False)
    before, after = atros.Model.load(), atros.Model.load(tmp_path / "m")
    assert (after.language, after.lexicon["six"][0].phones) == ("xx", ("s", "i", "x"))
    assert after.front_end.prior_mean == before.front_end.prior_mean and after.senones < before.senones
    old, new = before.network.layers[3], after.network.layers[3]
    assert abs(old.weights * (old.scales / new.scales)[:, None, None] - new.weights).max() < 0.501  # only rounded again
    recognizer = atros.Recognizer(digits, after)
    pairs = [(recognizer.decode(row["audio"]).text.split(), row["text"].split()) for row in rows[60:]]
    assert sum(Levenshtein.distance(*pair) for pair in pairs) <= 7  # of 72 words


@pytest.mark.parametrize("language", [None, "en", "en-GB", "EN"])
def test_a_network_is_fine_tuned_in_its_own_language(language):
    aligner, source = pipeline._starting_models("en", language, ())
    assert aligner.network and source is None


def test_a_network_learns_from_the_gaussians_and_resumes(rows, digits, tmp_path):
    pytest.importorskip("torch")
    (tmp_path / "noise").mkdir()
    soundfile.write(tmp_path / "noise/hum.wav", 0.1 * np.sin(np.arange(9000) / 20), 8000)
    neural = "--neural", "--width", 48, "--epochs", 50, "--noise", tmp_path / "noise", "--last-stage", "mono", "--keep"
    train = "train", write(tmp_path / "train.jsonl", rows[:60]), "-o", tmp_path / "m", "-j", 1, *neural
    atros_says(*train)
    first = (tmp_path / "m").read_bytes()
    assert word_error_rate(digits, rows, tmp_path / "m") <= 0.1
    recognizer, streamed = atros.Recognizer(digits, tmp_path / "m"), []
    for size in (700, 10**6):
        stream = recognizer.stream(16000, endpoints=False)
        for chunk in soundfile.blocks(rows[60]["audio"], size):
            stream.feed(chunk)
        streamed.append(stream.finish())
    assert streamed[0] == streamed[1]
    assert Levenshtein.distance(streamed[0].text.split(), rows[60]["text"].split()) <= 1
    atros_says(*train)
    assert (tmp_path / "m").read_bytes() == first
