"""Tiny networks with random weights, saved by the library itself."""

import json
import shutil

import numpy as np
import pytest

import atros
from atros.hub import ctc

transformers = pytest.importorskip("transformers")
torch = pytest.importorskip("torch")

# As most fine-tuned XLS-R models have it: small letters, and the blank last.
VOCABULARY = {token: output for output, token in enumerate([*"abcdeñ", "/", "[UNK]", "[PAD]"])}
TOKENS = {"unk_token": "[UNK]", "pad_token": "[PAD]", "word_delimiter_token": "/"}
NOISE = np.random.default_rng(0).normal(0.1, 0.05, 8000).astype(np.float32)


def network(outputs, **more):
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 8}
    shape = {"conv_dim": [4] * 7, "num_conv_pos_embeddings": 2, "num_conv_pos_embedding_groups": 1}
    torch.manual_seed(0)
    return transformers.Wav2Vec2ForCTC(transformers.Wav2Vec2Config(vocab_size=outputs, **sizes, **shape, **more))


def save(folder, module, vocabulary, **options):
    (folder / "vocab.json").write_text(json.dumps(vocabulary))
    transformers.Wav2Vec2CTCTokenizer(folder / "vocab.json", **TOKENS, **options).save_pretrained(folder)
    transformers.Wav2Vec2FeatureExtractor(sampling_rate=8000).save_pretrained(folder)
    module.save_pretrained(folder)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ctc")
    save(folder, network(len(VOCABULARY), pad_token_id=8), VOCABULARY)
    (folder / "README.md").write_text("---\nlanguage:\n- es\n---\n# A model")
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_it_hears_what_the_library_does(original):
    model = atros.Model.load(original)
    processor = transformers.Wav2Vec2Processor.from_pretrained(original)
    inputs = processor(NOISE, sampling_rate=8000, return_tensors="pt")
    logits = transformers.Wav2Vec2ForCTC.from_pretrained(original)(**inputs).logits[0].detach()
    assert model.log_probabilities(NOISE) == pytest.approx(logits.log_softmax(-1).numpy(), abs=1e-4)
    outputs = [8, 0, 0, 8, 0, 6, 6, 5, 8]
    words = model.alphabet.greedy_words(model.alphabet.scores(20 * np.eye(9)[outputs] - 20))
    tokenizer = transformers.Wav2Vec2CTCTokenizer(original / "vocab.json", **TOKENS)
    assert [word.word for word in words] == tokenizer.decode(outputs).split() == ["aa", "ñ"]
    assert (model.language, model.front_end.sample_rate, model.frame_seconds) == ("es", 8000, 0.04)


def test_long_audio_has_as_many_frames_in_windows(original, monkeypatch):
    model = atros.Model.load(original)
    whole = model.log_probabilities(np.tile(NOISE, 4))
    monkeypatch.setattr(ctc, "_WINDOW_FRAMES", 30)
    monkeypatch.setattr(ctc, "_CONTEXT_FRAMES", 5)
    assert model.log_probabilities(np.tile(NOISE, 4)).shape == whole.shape
    assert len(model.log_probabilities(NOISE[:0]))


def test_an_adapter_chooses_the_language(tmp_path):
    from safetensors.torch import save_file

    options = {"adapter_attn_dim": 2, "do_stable_layer_norm": True}
    german = {token: output for output, token in enumerate(["[PAD]", "[UNK]", "/", *"äöüß"])}
    save(tmp_path, network(9, **options), {"spa": VOCABULARY, "deu": german}, target_lang="spa")
    save_file(network(7, **options)._get_adapters(), tmp_path / "adapter.deu.safetensors")
    model = atros.Model.load(f"{tmp_path}:deu")
    assert ("".join(model.alphabet.letters), model.log_probabilities(NOISE).shape[1]) == ("ßäöü", 7)
    for name, cause in (tmp_path, "an adapter for each language"), (f"{tmp_path}:fra", "no adapter for 'fra'"):
        with pytest.raises(atros.AtrosError, match=cause):
            atros.Model.load(name)


def test_code_in_the_folder_is_not_run(folder):
    (folder / "custom.py").write_text(f"open({str(folder / 'ran')!r}, 'w')")
    edit(folder / "config.json", auto_map={"AutoModelForCTC": "custom.Model", "AutoConfig": "custom.Config"})
    assert atros.Model.load(folder).language == "es"
    assert not (folder / "ran").exists()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path: (path / "model.safetensors").rename(path / "pytorch_model.bin"), "pickled weights"),
        (lambda path: edit(path / "config.json", transformers_weights="adapter_model.bin"), "not safetensors"),
        (lambda path: edit(path / "config.json", architectures=["BertModel"]), "neither a CTC model nor Whisper"),
        (lambda path: edit(path / "config.json", num_hidden_layers=2), "weights are missing"),
        (lambda path: (path / "model.safetensors").write_bytes(b"cut"), "cannot read this model"),
        (lambda path: (path / "config.json").write_text("{"), "config.json: this is not a JSON object"),
        (lambda path: (path / "vocab.json").unlink(), "has no vocab.json"),
    ],
)
def test_a_bad_folder_is_refused(folder, damage, cause):
    damage(folder)
    with pytest.raises(atros.AtrosError, match=cause):
        atros.Model.load(folder)


def test_a_model_in_the_cache_opens_without_the_network(original, tmp_path, monkeypatch):
    import huggingface_hub

    home = tmp_path / "models--someone--tiny"
    shutil.copytree(original, home / "snapshots" / ("0" * 40))
    (home / "refs").mkdir()
    (home / "refs" / "main").write_text("0" * 40)
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(huggingface_hub, "snapshot_download", lambda *_, **__: 1 / 0)
    assert atros.Model.load("hub:someone/tiny").language == "es"
    with pytest.raises(atros.AtrosError, match="hub:someone/other: this model is not in the cache"):
        atros.Model.load("hub:someone/other")
