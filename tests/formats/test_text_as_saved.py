"""Manifests, dictionaries, corpora and sentences as people save them."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atros import AtrosError
from atros.formats.corpora import read_corpus
from atros.formats.corpora.manifest import read_manifest
from atros.formats.dictionary import read_dictionary
from atros.formats.htk.dictionary import is_htk_dictionary, lexicon_of, read_entries
from atros.formats.htk.mlf import read_mlf
from atros.training.language_model import read_sentences

pytestmark = pytest.mark.filterwarnings("ignore::atros.AtrosWarning")

JSON = """{"audio": "a.wav", "start": 0.5, "text": "café, now", "intent": "order", "slots": {"size": "big", "n": 2}}
{"audio": "b.wav", "intent": "", "slots": {}}"""
TABLES = [
    'audio,start,text,intent,slots\na.wav,0.5,"café, now",order,"{""size"": ""big"", ""n"": 2}"\nb.wav,,,,\n',
    "sep=;\r\nAudio;START;Text ;Intent;slots.size;Slot:n;\r\n;;;\r\na.wav;0,5;café, now;order;big;2;\r\nb.wav\r\n",
    "My orders\n\naudio\tstart\ttext\tintent\tslots\tnote\n"
    'a.wav\t.5\tcafé, now\torder\t{"size": "big", "n": 2}\t"x\nb.wav',
]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")

    def write(name, text, encoding="utf-8"):
        (folder / name).write_bytes(text.encode(encoding))
        return folder / name

    return write


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("table", TABLES)
def test_a_table_is_the_same_manifest(written, table, encoding):
    assert read_manifest(written("a.csv", table, encoding)) == read_manifest(written("a.jsonl", JSON))


def test_cells_keep_their_kind(written):
    table = 'slots.a,slots.b,slots.c,slots.d,id,text,tags\n007,TRUE,"[1, 2]",1.5,01,a b,O B-x'
    [row] = read_manifest(written("a.csv", table))
    assert (row.slots, row.id, row.tags) == ({"a": "007", "b": True, "c": [1, 2], "d": 1.5}, "01", ("O", "B-x"))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('id,text\na,"b\nc"\nd,e, f', ":4: this row has more cells"),
        ('id,text\n\na,"b\nc,d', ":3: .*quotation marks do not match"),
        ("text,Text\na,b", ":1: there are 2 columns named 'text'"),
        ("id,slots\na,size=big", ":2: .*slots.size"),
        ("id,end\na,soon", ":2: 'end' must be a number"),
        ("a.wav,hello", ": this table has no header"),
        ("audio,text\n,\n", ": this manifest is empty"),
    ],
)
def test_a_mistake_in_a_table_names_its_line(written, table, cause):
    with pytest.raises(AtrosError, match=rf"a\.csv{cause}"):
        read_manifest(written("a.csv", table))


def test_a_table_is_a_corpus_and_text_to_learn_from(written):
    written("a.wav", "")
    utterances, skipped = read_corpus(path := written("a.csv", TABLES[1]))
    assert ([one.id for one in utterances], skipped) == (["a"], [("b", "it has no transcript")])
    assert read_sentences(path) == [["cafe", "now"]]


def test_sentences_keep_their_letters_and_lose_their_typography(written):
    text = "Plan B, or plan e\r\n\r\nit\u2019s\tcafe\u0301 b\r\n"
    assert read_sentences(written("a.txt", text)) == [["plan", "b", "or", "plan", "e"], ["it's", "cafe", "b"]]


def test_a_dictionary_however_it_was_typed(written):
    path = written("a.dict", "IT\u2019S\tIH1 T S\r\n\r\nCAFÉ  k ae0 f ey1 \r\n", "cp1252")
    entries = read_dictionary(path, ["IH", "T", "S", "K", "AE", "F", "EY"]).entries()
    assert [(word, " ".join(said.phones)) for word, said in entries] == [("café", "K AE F EY"), ("it's", "IH T S")]


def test_every_sample_lexicon_loads(shared):
    paths = [*shared.glob("formats/kaldi_lexicon/*/*lexicon*"), *shared.glob("formats/htk_mmf/*/dict*")]
    assert paths
    for path in paths:
        lexicon = lexicon_of(read_entries(path)) if is_htk_dictionary(path) else read_dictionary(path)
        assert len(lexicon.words) == len({line.split()[0].lower() for line in path.read_text().splitlines() if line})
    for path in shared.glob("formats/kaldi_lexicon/*/*phones.txt"):
        with pytest.raises(AtrosError, match="has no phones"):
            read_dictionary(path)


def read_kaldi(path):
    for name in "wav.scp", "text":
        path.with_name(name).write_bytes(path.read_bytes())
    return read_corpus(path.parent)


READERS = [
    (read_manifest, "a.jsonl", JSON),
    *((read_corpus, "a.csv", table) for table in TABLES),
    (read_corpus, "a.tsv", "client_id\tpath\tsentence\nx\ta.mp3\thello\n"),
    (read_kaldi, "segments", "a a 0 1.5\nb sox a.wav -t wav - |\n"),
    (read_dictionary, "a.dict", ";;; note\nA 0.5 AH0\nA(2) 1 EY1 # strong\n"),
    (read_entries, "a.dict", "A [a] 0.5 ah sp\n\\303\\251 'e'\n"),
    (read_mlf, "a.mlf", '#!MLF!#\n"*/a.lab"\n0 10 a -1.5 A\n///\nb\n.\n'),
    (read_sentences, "a.txt", "Dr. B paid $1,200.50 at 9:30 on 2020-01-02\n"),
]
PIECES = st.sampled_from([*"\"',;\t\n\r\\/{}[]#.-09 é\0\x85²", "", "1e999", "9" * 5000, "sep="])


@pytest.mark.parametrize(("read", "name", "text"), READERS, ids=range(len(READERS)))
@settings(max_examples=40)
@given(changes=st.dictionaries(st.integers(0, 120), PIECES, max_size=6))
def test_damaged_text_is_read_or_refused(written, read, name, text, changes):
    changes = {place % len(text): piece for place, piece in changes.items()}
    with suppress(AtrosError):
        assert read(written(name, "".join(changes.get(place, old) for place, old in enumerate(text)))) is not None
