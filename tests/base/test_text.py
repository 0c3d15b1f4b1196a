import gzip
import os
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from atros.base.errors import AtrosError, AtrosWarning
from atros.base.text import decode_text, read_lines, read_text

TEXT = "café\nniño\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("é", "e\u0301").encode(),
        gzip.compress(TEXT.encode(), mtime=0),
    ],
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    assert read_text(tmp_path / "a") == TEXT


def test_a_named_encoding_is_not_second_guessed(tmp_path):
    (tmp_path / "a").write_bytes("one\ncafé".encode("cp1252"))
    assert read_text(tmp_path / "a", "cp1252") == "one\ncafé"
    with pytest.raises(AtrosError, match="a:2: this is not UTF-8"):
        read_text(tmp_path / "a", "utf-8")


@pytest.mark.parametrize(
    "text", ["¿Qué tal, niño?", "Größe „süß“", "l\u2019œuvre créée à Noël", "AÇÃO não", "på øl", "5 € — £4, 20°C…"]
)
def test_western_text_is_read_with_a_warning(text):
    with pytest.warns(AtrosWarning, match="a:2: .*read as Windows-1252"):
        assert decode_text(f"one\r\n{text}".encode("cp1252"), "a") == f"one\n{text}"


@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        ("включи свет", "cp1251 koi8-r cp866 iso8859-5"),
        ("電気をつけて", "shift-jis euc-jp"),
        ("开灯", "gbk"),
        ("καλημέρα", "cp1253"),
        ("włącz", "cp1250 iso8859-2"),
        ("příliš", "cp1250"),
        ("güneş", "cp1254"),
        *((word, "cp437 cp850 mac-roman") for word in ("café", "niño", "Küche", "crème")),
    ],
)
def test_other_code_pages_are_refused(text, encodings):
    for encoding in encodings.split():
        with pytest.raises(AtrosError, match=r"a:2: this is not UTF-8.*save the file as UTF-8"):
            decode_text(f"one\n{text}".encode(encoding), "a")


def test_one_stray_byte_does_not_make_the_rest_western():
    with pytest.raises(AtrosError, match="a:2: this is not UTF-8 text"):
        decode_text("niño\n".encode() + "café".encode("cp1252"), "a")


def test_a_gzip_bomb_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("atros.base.text._ALWAYS_UNPACKED", 1000)
    (tmp_path / "a").write_bytes(gzip.compress(b"a" * 100_000))
    with pytest.raises(AtrosError, match="a: this grows over 100-fold"):
        read_text(tmp_path / "a")


@pytest.mark.filterwarnings("ignore::atros.AtrosWarning")
@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"a\0b\0"]), st.binary(max_size=12))
def test_any_bytes_are_plain_text_or_an_error(mark, data):
    with suppress(AtrosError):
        assert not {"\r", "\0", "\ufeff"} & set(decode_text(mark + data, "a"))


@pytest.mark.parametrize(("data", "cause"), [(b"ab\0cd", "binary"), (gzip.compress(b"abc", mtime=0)[:-4], "cut off")])
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(AtrosError, match=cause):
        read_text(tmp_path / "a")


@pytest.mark.parametrize(
    "data", [*map(TEXT.encode, ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")), gzip.compress(TEXT.encode())]
)
def test_a_pipe_is_read_as_a_file_is(data):
    reader, writer = os.pipe()
    os.write(writer, data)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        assert list(read_lines(pipe, "pipe")) == ["café", "niño"]
