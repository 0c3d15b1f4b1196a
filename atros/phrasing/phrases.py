"""The phrases of each language that are said around a command, or inside it, and are no part of its meaning."""

from dataclasses import dataclass

from atros.lexicon.numerals import NUMERALS, seam_words

Phrases = tuple[str, ...]


@dataclass(frozen=True)
class Phrasebook:
    openers: Phrases = ()
    false_openers: Phrases = ()  # they sound like openers, and what follows them is no command
    closers: Phrases = ()
    connectors: Phrases = ()  # between two commands
    conditionals: Phrases = ()  # in a message, they may reach over what sounds like a further command
    editing_terms: Phrases = ()  # they begin a correction
    false_editing_terms: Phrases = ()  # "fifty, not sixty"
    goal_prepositions: Phrases = ()  # "no" after their object corrects it; in "with cream, no milk" it does not
    no_may_negate_any_value: bool = False  # "cincuenta, no sesenta" is "fifty, not sixty"
    tens: Phrases = ()  # one of these and one of the units may be one number, where two slots meet
    units: Phrases = ()
    # With `tolerance`, a phrase of one of these groups may be left out, or swapped for another of the same group.
    determiners: Phrases = ()
    requests: Phrases = ()  # one may also be added before a sentence
    queries: Phrases = ()
    serving_verbs: Phrases = ()  # they may stand for a request, but not for each other
    # With `tolerance`, these may be added between words.
    articles: Phrases = ()
    expletives: Phrases = ()


def _phrasebook(no_may_negate_any_value: bool = False, **groups: str) -> Phrasebook:
    phrases = {name: tuple(phrase.strip() for phrase in group.split(",")) for name, group in groups.items()}
    return Phrasebook(no_may_negate_any_value=no_may_negate_any_value, **phrases)


_PHRASEBOOKS = {
    "en": _phrasebook(
        openers="""hey, hi, hello, excuse me, all right, alright, just, kindly, let's, go ahead and, can you,
            could you, would you, will you, can i, could i, may i, i want to, i need to, i'd like to, i would like to,
            i want you to, i need you to, i'd like you to, i would like you to""",
        false_openers="""did you, have you, should i, did i, why would you, why did you, how do i, how can i,
            i don't want to, i don't want you to, i don't need to, i wouldn't like to""",
        closers="""for me, for us, right now, right away, if you can, if you could, will you, would you,
            thanks a lot, thank you very much, cheers""",
        connectors="and, then, also, and then, and also, after that, and after that",
        conditionals="if, unless, when, until",
        editing_terms="no, i mean, i meant, sorry, actually, wait, make that, or rather, correction",
        false_editing_terms="not",
        goal_prepositions="to, from, in, into, at, on, for",
        tens="twenty, thirty, forty, fifty, sixty, seventy, eighty, ninety",
        units="""one, two, three, four, five, six, seven, eight, nine,
            first, second, third, fourth, fifth, sixth, seventh, eighth, ninth""",
        determiners="a, an, the, my, our, this, that",
        requests="""i want, i need, i'd like, i would like, i'd love, i'll have, i'll take, i'll get, i will have,
            we want, we'd like, can i get, can i have, could i get, could i have, may i get, may i have, can we get,
            can we have, let me get, let me have, give me, give us, get me, get us, bring me, make me, fetch me""",
        queries="""what is, what's, tell me, show me, give me, check, let me know, i want to know,
            i'd like to know, can i see, do you know""",
        serving_verbs="get, bring, make, prepare, serve, cook, brew, pour, order",
        articles="a, an, the, my",
        expletives="just, really, quickly, maybe, like, you know, so, well, oh, now, for me",
    ),
    "es": _phrasebook(
        no_may_negate_any_value=True,
        openers="""oye, oiga, hola, perdona, perdone, disculpa, disculpe, bueno, a ver, venga, puedes, puede, podrías,
            podría, me puedes, me puede, me podrías, me podría, quiero, quisiera, necesito, me gustaría""",
        false_openers="no quiero, no necesito, no me gustaría, pudiste",
        closers="si puedes, si puede, si es posible, ahora mismo, muchas gracias, porfa",
        connectors="y, luego, después, también, y luego, y después, y también",
        conditionals="si, cuando",
        editing_terms="no, digo, perdón, quiero decir, mejor dicho, mejor, o sea, espera",
        false_editing_terms="y no",
        determiners="un, una, el, la, los, las, mi, mis, este, esta, ese, esa",
        requests="""quiero, quería, quisiera, querría, necesito, me gustaría, dame, deme, ponme, póngame, me pones,
            me pone, me das, me da, tráeme, tráigame, hazme, voy a tomar""",
        queries="cuál es, dime, dígame, dame, muéstrame, quiero saber, quisiera saber",
        serving_verbs="trae, haz, prepara, prepárame, sirve, sírveme",
        articles="un, una, el, la, los, las, mi",
        expletives="pues, bueno, ya, ahora, rápido, a ver",
    ),
}


def phrasebook_of(language: str) -> Phrasebook:
    code = language[:2]
    if code in NUMERALS and code not in _PHRASEBOOKS:
        tens, units = seam_words(code)
        return Phrasebook(tens=tuple(sorted(tens)), units=tuple(sorted(units)))
    return _PHRASEBOOKS.get(code, Phrasebook())
