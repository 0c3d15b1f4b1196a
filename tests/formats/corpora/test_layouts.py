import math

import pytest

from atros.base.errors import AtrosError
from atros.formats.corpora import read_corpus

HEADER = "client_id\tpath\tsentence\tup_votes\n"


def lay_out(root, files):
    """The audio files stay empty, since listing must not open them."""
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")
    return root


def labels(corpus):
    return [(utterance.id, utterance.text, utterance.speaker) for utterance in corpus.utterances]


def test_a_manifest_keeps_its_good_lines(tmp_path):
    times = ['"start": 1, "end": 2.5', '"start": 3', '"end": 4', '"start": null', '"start": 2, "end": 1', '"end": "x"']
    lines = [f'{{"audio": "a.wav", "text": "hi", {span}}}' for span in times] + ["{", '{"audio": "a.wav"}']
    corpus = read_corpus(lay_out(tmp_path, {"a.wav": "", "m.jsonl": "\n".join(lines)}) / "m.jsonl")
    assert [utterance.span for utterance in corpus.utterances] == [(1, 2.5), (3, math.inf), (0, 4), None]
    assert [name for name, _ in corpus.skipped] == ["m.jsonl:5", "m.jsonl:6", "m.jsonl:7", "a"]


def test_kaldi_segments_with_paths_from_the_recipe(tmp_path):
    files = {
        "audio/r.wav": "",
        "data/train/wav.scp": "r audio/r.wav\n",
        "data/train/text": "a one two\nb\tthree\nc four\nd five\ne six\ne seven\ng eight",
        "data/train/utt2spk": "a ann\n",
        "data/train/segments": "a r 0 1.5\nb r 1.5 -1\nc r 2 x\nd lost 0 1\ne r 0 1\nf r 0 1",
    }
    corpus = read_corpus(lay_out(tmp_path, files) / "data/train")
    assert labels(corpus) == [("a", "one two", "ann"), ("b", "three", None)]
    assert [utterance.span for utterance in corpus.utterances] == [(0, 1.5), (1.5, math.inf)]
    causes = {"c": "its segment is", "d": "not in 'wav.scp'", "e": "disagree", "f": "no transcript", "g": "'segments'"}
    assert all(causes.pop(name) in cause for name, cause in corpus.skipped)
    assert not causes


@pytest.mark.parametrize(
    "source",
    [
        "a.flac",
        "flac -c -d -s a.flac |",
        "/usr/bin/flac -cds 'a.flac'|",
        "sph2pipe -f wav -p a.flac |",
        "sox a.flac -r 16000 -t wav - |",
        "sox a.flac -t wav - rate 16000 |",
        "sox -R --vol 0.8 a.flac -t wav -b 16 - channels 1 rate -v 16k gain -n -3 dither|",
        "flac -cds a.flac | sox -t wav - -t wav - rate 8000 |",
        "ffmpeg -v 8 -i a.flac -f wav -ar 16000 - |",
    ],
)
def test_kaldi_takes_the_file_of_a_plain_decoder(tmp_path, source):
    corpus = read_corpus(lay_out(tmp_path, {"a.flac": "", "text": "a hi", "wav.scp": f"a {source}"}))
    assert [utterance.audio for utterance in corpus.utterances] == [tmp_path / "a.flac"]


@pytest.mark.parametrize(
    "command",
    [
        "touch ran |",
        "cat a.wav; touch ran |",
        "cat $(touch ran) |",
        "sox a.wav -t wav - speed 0.9 |",
        "sox -t raw a.wav -t wav - |",
        "sox a.wav -t wav - rate 16000; touch ran |",
        "cat a.wav | cat b.wav |",
        "cat a.wav | sox - -t wav - reverse |",
    ],
)
def test_kaldi_commands_are_never_run(tmp_path, monkeypatch, command):
    monkeypatch.chdir(lay_out(tmp_path, {"a.wav": "", "text": "a hi\nb ho", "wav.scp": f"a {command}\nb a.wav"}))
    corpus = read_corpus(".")
    assert labels(corpus) == [("b", "ho", None)]
    assert "never runs" in dict(corpus.skipped)["a"]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("effect", ["speed 0.9", "tempo -s 1.1", "reverse", "remix 1v0.2,2", "trim 100s", "pad 1"])
def test_kaldi_names_an_effect_that_would_change_the_speech(tmp_path, effect):
    files = {"a.wav": "", "text": "a hi", "wav.scp": f"a sox a.wav -t wav - rate 16000 {effect} dither |"}
    assert f"effect '{effect}' would change" in dict(read_corpus(lay_out(tmp_path, files)).skipped)["a"]


@pytest.mark.parametrize(
    ("command", "segments", "channel", "span"),
    [
        ("sph2pipe -f wav -p -c 2 a.wav | sox - -t wav - remix 1", "", 2, None),
        ("sox a.wav -t wav - remix 2 rate 16000", "a a 1 2", 2, (1, 2)),
        ("sox a.wav -t wav - trim 1.5", "", None, (1.5, math.inf)),
        ("sox a.wav -t wav - trim 2 =5", "", None, (2, 5)),
        ("sox a.wav -t wav - trim 2 5", "a a 1 -1", None, (3, 7)),
    ],
)
def test_kaldi_honours_channels_and_cuts(tmp_path, command, segments, channel, span):
    files = {"a.wav": "", "text": "a hi", "wav.scp": f"a {command} |", "segments": segments}
    (utterance,) = read_corpus(lay_out(tmp_path, files)).utterances
    assert (utterance.channel, utterance.span) == (channel, span)


@pytest.mark.parametrize("level", ["", "dev", "dev/19/198"])
def test_librispeech_at_any_depth(tmp_path, level):
    files = {"19-198.trans.txt": "19-198-0 HI THERE\n19-198-1 LOST", "19-198-0.flac": "", "19-199.trans.txt": "a\0b"}
    lay_out(tmp_path / "dev/19/198", files)
    (tmp_path / "dev/loop").symlink_to(tmp_path / "dev")
    corpus = read_corpus(tmp_path / level)
    assert labels(corpus) == [("19-198-0", "HI THERE", "19")]
    assert [name for name, _ in corpus.skipped] == ["19-198-1", "19-199.trans.txt"]


@pytest.mark.parametrize("level", ["", "cv", "cv/es", "cv/es/train.tsv"])
def test_common_voice_counts_each_clip_once(tmp_path, level):
    rows = 'ann\ta.mp3\t"Sí, dijo\t2\nbo\tb\tNo.\t2\nann\ta.mp3\tSí\t2\nbo\tx.mp3\tx\t2\nbo\ty.mp3\ty\t2\nbroken\n'
    tables = {"train.tsv": HEADER + rows, "validated.tsv": HEADER + rows + "cy\tc.mp3\tHeld out\t2"}
    lay_out(tmp_path / "cv/es", tables | {f"clips/{name}.mp3": "" for name in "abc"})
    corpus = read_corpus(tmp_path / level)
    assert labels(corpus) == [("a", '"Sí, dijo', "ann"), ("b", "No.", "bo")]
    assert [name for name, _ in corpus.skipped] == ["train.tsv:7", "train.tsv"]
    assert "missing: 2 of 4" in corpus.skipped[1][1]


def test_common_voice_falls_back_on_validated_and_never_on_invalidated(tmp_path):
    tables = {"train.tsv": HEADER, "validated.tsv": HEADER + "s\ta\tyes", "invalidated.tsv": HEADER + "s\tb\tno"}
    lay_out(tmp_path, tables | {"clips/a.mp3": "", "clips/b.mp3": ""})
    assert labels(read_corpus(tmp_path)) == [("a", "yes", "s")]
    with pytest.raises(AtrosError, match="rejected"):
        read_corpus(tmp_path / "invalidated.tsv")


def test_common_voice_spontaneous_speech(tmp_path):
    rows = [
        "client_id\taudio_file\tprompt_id\tprompt\ttranscription\tsplit",
        "ann\ta.mp3\t1\tWhy?\tWell [disfluency] because.\ttrain",
        "ann\tb.mp3\t2\tWho?\tMy [unclear] did.\ttrain",
        "bo\tc.mp3\t1\tWhy?\tHeld out\ttest",
        "cy\td.mp3\t1\tWhy?\tNot checked\t",
    ]
    folder = lay_out(tmp_path / "sps-corpus-en", {f"audios/{name}.mp3": "" for name in "abcd"})
    (table := folder / "ss-corpus-en.tsv").write_text("\n".join(rows))
    corpus = read_corpus(tmp_path)
    assert labels(corpus) == [("a", "Well because.", "ann")]
    assert corpus.skipped == [("b", "some of its words are marked as unclear")]
    assert [utterance.id for utterance in read_corpus(table).utterances] == ["a", "c", "d"]
    table.write_text("\n".join([rows[0], *rows[3:]]))
    assert labels(read_corpus(folder)) == [("d", "Not checked", "cy")]


def test_common_voice_release_1(tmp_path):
    table = 'filename,text,up_votes\ncv-valid-train/0.mp3,"well, yes",1\n'
    corpus = read_corpus(lay_out(tmp_path, {"cv-valid-train.csv": table, "cv-valid-train/0.mp3": ""}))
    assert labels(corpus) == [("cv-valid-train/0", "well, yes", None)]


def test_paired_files(tmp_path):
    ann = {"ann/1.wav": "", "ann/1.flac": "", "ann/1.txt": "1 2 go\nnow\n", "ann/2.wav": "", "ann/._1.wav": ""}
    lay_out(tmp_path, ann | {"bo/1.WAV": "", "bo/1.lab": "0 2500000 hi\n2500000 4000000 there\n"})
    corpus = read_corpus(tmp_path)
    assert labels(corpus) == [("ann/1", "1 2 go now", "ann"), ("bo/1", "hi there", "bo")]
    assert [name for name, _ in corpus.skipped] == ["ann/2"]
    assert labels(read_corpus(tmp_path / "bo")) == [("1", "hi there", None)]


@pytest.mark.parametrize(
    ("files", "name", "cause"),
    [
        ({"a.wav": ""}, "", "holds no transcribed speech"),
        ({}, "lost", "no such file"),
        ({"wav.scp": "a a.wav"}, "", "no file 'text'"),
        ({"a.tsv": "one\ttwo"}, "a.tsv", "no header"),
        ({"a.txt": "words"}, "a.txt", "not valid JSON"),
        (
            {f"{code}/{name}": HEADER + "row" for code in ("es", "it") for name in ("train.tsv", "clips/a")},
            "",
            "several",
        ),
    ],
)
def test_what_is_no_corpus_gets_one_sentence(tmp_path, files, name, cause):
    with pytest.raises(AtrosError, match=cause):
        read_corpus(lay_out(tmp_path, files) / name)
