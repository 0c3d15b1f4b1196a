import re

import pytest

from atros import AtrosError, AtrosWarning, Recognizer, Task

SLOTS = {"slots/home/rooms": "Hall\n\n[the:] (den | snug):den\n", "slots/sizes": "small:1\nbig:2"}


@pytest.fixture
def load(write):
    return lambda text: Task.load(write({"sentences.ini": f"[Do]\n{text}", **SLOTS}))


@pytest.mark.parametrize(
    ("template", "text", "slots"),
    [
        (r"\[the] (red | green) {hue} one", "green one", {"hue": "green"}),
        ("use (big lamp){id:lamp_1}", "use big lamp", {"id": "lamp_1"}),
        ("use (the: big:large :blue lamp){id}", "use the big lamp", {"id": "large blue lamp"}),
        ("use (a | b):(one two){id}", "use b", {"id": "one two"}),
        ("stop (:){kind:all}", "stop", {"kind": "all"}),
        ("stop [now]{when:0!int}", "stop", {}),
        ("stop [now]{when:0!int}", "stop now", {"when": 0}),
        ("go to ($home/rooms){room}", "go to the snug", {"room": "den"}),
        ("go to $home/rooms{room!upper}", "go to hall", {"room": "HALL"}),
        ("go to (upper $home/rooms){room}", "go to upper hall", {"room": "upper Hall"}),
        ("make ($sizes){size!int}", "make big", {"size": 2}),
        ("set (0..100,5){level}", "set fifty five", {"level": 55}),
        ("set (75 | half:0.5!float){level}", "set seventy five", {"level": 75}),
        ("set (75 | half:0.5!float){level}", "set half", {"level": 0.5}),
        ("set (on:true | off:false){state!bool}", "set off", {"state": False}),
        ("wait ((1..9){n} days){span}", "wait two days", {"n": 2, "span": "2 days"}),
        ("on $rhasspy/days{day}", "on friday", {"day": "Friday"}),
        ("hue = red |\n  blue:azure  # pale\n# a remark\npaint <hue>{hue}", "paint blue", {"hue": "azure"}),
        ("paint <Other.hue>\n[Other]\nhue = (red){hue}\nshow <hue>", "paint red", {"hue": "red"}),
    ],
)
def test_the_notation(load, template, text, slots):
    result = load(template).parse(text)
    assert (result.intent, result.slots) == ("Do", slots)


def test_speech(load, say):
    result = Recognizer(load("set $home/rooms{room} to (1..50){n}")).decode(say("set the den to twenty"))
    assert result.slots == {"room": "den", "n": 20}


def test_programs_are_never_run(load, write):
    folder = write({"slot_programs/pets": "#!/bin/sh\ntouch $0.ran\necho cat"})
    (folder / "slot_programs/pets").chmod(0o700)
    with pytest.warns(AtrosWarning, match="not run") as caught:
        task = load("feed ($pets){pet} (now){when!mine}")
    assert len(caught) == 2 and not task.parse("feed cat now").accepted and not list(folder.rglob("*.ran"))
    assert task.with_slots({"pets": ["Rex"]}).parse("feed rex now").slots == {"pet": "Rex", "when": "now"}


def test_the_rest_of_a_profile_is_noticed(write):
    folder = write({"sentences.ini": "[A]\nuno"})
    assert Task.load(folder).language == ""
    assert Task.load(write({"profile.json": '{"language": "es"}'})).language == "es"
    assert Task.load(write({"intents/b.ini": "[B]\nhay (1..5){n}"})).parse("hay dos").slots == {"n": 2}
    assert Task.load(write({"custom_words.txt": "uno u n o"})).pronunciations["uno"][0].phones == ("u", "n", "o")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a (b", ":2: the ( of '(b' is not closed"),
        ("a\nb <c>", ":3: there is no rule <Do.c>"),
        ("a $size", "did you mean 'sizes'?"),
        ("a $../sentences.ini", ":2: $../sentences.ini is outside"),
        ("a (b){n!int}", ":2: !int cannot convert 'b'"),
        ("a (nan){n!float}", ":2: !float cannot convert 'nan'"),
        ("a {}", ":2: this tag has no name"),
        ("r = a [<r>]\n(b <r>){x}", "comes back inside itself"),
        ("r = a", "there are no sentences"),
    ],
)
def test_mistakes(load, text, message):
    with pytest.raises(AtrosError, match=re.escape(message)):
        load(text)


@pytest.mark.filterwarnings("ignore:.*not run")
def test_rhasspys_own_profiles(shared):
    english, spanish, home = (
        Task.load(shared / "formats/rhasspy_ini" / n) for n in ("profile_en", "profile_es", "rhasspy")
    )
    assert english.parse("turn the bedroom light off").slots == {"name": "bedroom light", "state": "off"}
    assert spanish.parse("enciende la lámpara de la sala").slots == {"state": "enciende", "name": "lámpara de la sala"}
    result = home.with_slots({"hass/entities,light": ["Lamp"]}).parse("set the lamp to alice blue")
    assert (result.intent, result.slots) == ("HassLightSet", {"name": "Lamp", "color": "alice blue"})


def test_a_colon_in_a_title_gets_a_warning_whose_cure_works(write):
    files = {"sentences.ini": "[Do]\nplay ($films){film}", "slots/films": "Up\nStar Wars: A New Hope\nbig: cat:cat"}
    with pytest.warns(AtrosWarning, match="slots/films, line 2, the colon drops 'Wars'") as caught:
        Task.load(write(files))
    cure = re.search("write (.*) to keep", str(caught[0].message))[1]
    task = Task.load(write({"slots/films": cure}))
    assert (task.parse("play star wars a new hope").slots, task.diagnostics) == ({"film": "Star Wars: A New Hope"}, [])


def test_a_rule_that_never_ends_is_named(load):
    with pytest.raises(AtrosError, match=r"sentences.ini:2: <Do.x> always comes back to itself"):
        load("x = a <x>\n<x>")
