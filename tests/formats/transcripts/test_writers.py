from dataclasses import replace
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from atros import Phone, Result, Word
from atros.formats.transcripts.alignments import ctm_lines, textgrid_lines
from atros.formats.transcripts.subtitles import cues, srt_lines, webvtt_lines


def said(text, start=0.0, **rest):
    """A word, or the pause `_`, takes half a second."""
    times = [(word, start + place / 2, start + (place + 1) / 2) for place, word in enumerate(text.split(" "))]
    words = tuple(Word(word=word, start=start, end=end, confidence=0.5) for word, start, end in times if word != "_")
    return Result(text=text, words=words, start=start, duration=len(times) / 2, **{"accepted": True} | rest)


def test_ctm_has_six_fields_in_order_of_time():
    assert list(ctm_lines(";;my talk", [said("new\tyork", 10), said("* go", 2, accepted=False)])) == [
        "__my_talk 1 2.500 0.500 go 0.5000",
        "__my_talk 1 10.000 0.500 new_york 0.5000",
    ]


def test_cues_end_at_pauses_linger_if_they_can_and_skip_rejections():
    results = [said("noise", 9, accepted=False), said("yes", 7), said("go _ _ _ and _ stop")]
    assert list(cues(results)) == [(0, 1.2, ["go"]), (2, 3.5, ["and stop"]), (7, 7.5, ["yes"])]


def test_a_long_phrase_is_cut_at_its_longest_pause():
    assert [cue.lines for cue in cues([said("a b c d e f _ g h i j k l m n o")])] == [
        ["a b c d e f"],
        ["g h i j k l m n o"],
    ]


def test_a_translation_takes_the_place_of_the_words():
    result = said("hello _ _ good day", translation="Hola, buenos días.")
    assert [(cue.start, cue.lines) for cue in cues([result])] == [(0, ["Hola,"]), (1.5, ["buenos días."])]


@settings(max_examples=25)
@given(st.lists(st.tuples(st.lists(st.sampled_from(["a", "_", "extraordinarily"]), min_size=1), st.integers(0, 9))))
def test_cues_are_readable_never_overlap_and_lose_no_word(utterances):
    results = [said(" ".join(words * 3), start) for words, start in utterances]
    found = list(cues(results))
    assert all(one.end <= other.start for one, other in pairwise(found))
    assert all(0 < cue.end - cue.start <= 7 and len(cue.lines) <= 2 and max(map(len, cue.lines)) <= 42 for cue in found)
    assert sum(len(line.split()) for cue in found for line in cue.lines) == sum(len(one.words) for one in results)


def test_subtitles_keep_text_as_text():
    results = [said("x", 3599.9996, translation="<i>R&D\n\n--> {\\an8}")]
    assert list(webvtt_lines(results)) == [
        *("WEBVTT", ""),
        *("01:00:00.000 --> 01:00:00.500", "&lt;i&gt;R&amp;D --&gt; {\\an8}", ""),
    ]
    number, timing, text, blank = srt_lines(results)
    assert (number, timing, blank) == ("1", "01:00:00,000 --> 01:00:00,500", "")
    assert "R&D" in text and not {*"<>{}\\\n"} & {*text}


def test_live_results_are_written_without_waiting_for_the_next():
    for write in (srt_lines, lambda results: ctm_lines("live", results)):
        live = iter([said("go"), said("stop", 5)])
        assert next(write(live)) and next(live).text == "stop"


def test_a_textgrid_fills_its_gaps_and_doubles_its_quotes():
    result = said('_ "a" _', 1)
    word = replace(result.words[0], phones=(Phone(phone="EY", start=1.5, end=2.0),))
    lines = [line.strip() for line in textgrid_lines([replace(result, words=(word,))])]
    assert lines[:2] == ['File type = "ooTextFile"', 'Object class = "TextGrid"']
    assert " ".join(line.partition(" = ")[2] for line in lines[3:] if " = " in line) == (
        '0 2.5 2 "IntervalTier" "words" 0 2.5 3 0.0 1.5 "" 1.5 2.0 """a""" 2.0 2.5 "" '
        '"IntervalTier" "phones" 0 2.5 3 0.0 1.5 "" 1.5 2.0 "EY" 2.0 2.5 ""'
    )
