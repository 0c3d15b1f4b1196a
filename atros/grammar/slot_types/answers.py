"""The grammar of yes and no. Whatever says yes has its negation here too, or that would be bent into it."""

from typing import NamedTuple

from atros.grammar.slot_types.combinators import Part, either, maybe, refused, say
from atros.language.grammar import Emit, Expression, Weighted
from atros.language.values import value

_PHRASE_WEIGHT = -0.05  # an intent that has "go ahead" as its own sentence wins the tie
_WORDS = {
    "en": {
        True: "yes|yeah|yep|yup|sure|okay|correct|right|that's right|of course|affirmative",
        False: "no|nope|nah|wrong|incorrect|that's wrong|no way|of course not|negative",
    },
    "es": {
        True: "sí|si|claro|claro que sí|vale|correcto|de acuerdo|por supuesto|afirmativo",
        False: "no|claro que no|incorrecto|para nada|de ninguna manera|negativo",
    },
    "de": {True: "ja|jawohl|doch|klar|okay|genau", False: "nein|nee|nö"},
    "fr": {True: "oui|ouais|si|d'accord|okay", False: "non|nan"},
    "it": {True: "sì|si|certo|okay", False: "no"},
    "pt": {True: "sim|claro|okay", False: "não"},
}


class _Listed(NamedTuple):
    """Each may follow a word of its own kind."""

    agreement: str
    denial: str
    doubt: str
    please: str
    thanks: str


_LISTED = {
    "de": _Listed(
        agreement="richtig|korrekt|stimmt|das stimmt|das ist richtig|natürlich|sicher|gern|gerne|in ordnung|"
        "einverstanden|auf jeden fall|ich glaube schon",
        denial="falsch|das ist falsch|nicht richtig|nicht korrekt|stimmt nicht|das stimmt nicht|das ist nicht richtig|"
        "natürlich nicht|sicher nicht|nicht gern|nicht gerne|nicht in ordnung|nicht okay|nicht einverstanden|"
        "auf keinen fall|ich glaube nicht|doch nicht|lieber nicht|bitte nicht|noch nicht|niemals",
        doubt="vielleicht|vielleicht nicht|jein|weiß nicht|ich weiß nicht|ich weiß es nicht|keine ahnung|nicht sicher|"
        "ich bin nicht sicher|ich bin mir nicht sicher|nicht klar|nicht genau|egal|warum nicht|kein problem",
        please="bitte",
        thanks="danke|vielen dank",
    ),
    "fr": _Listed(
        agreement="bien sûr|exact|exactement|correct|c'est ça|c'est correct|c'est vrai|c'est bon|tout à fait|"
        "absolument|volontiers|je suis d'accord|je crois que oui",
        denial="faux|c'est faux|incorrect|bien sûr que non|pas exactement|pas correct|ce n'est pas ça|c'est pas ça|"
        "ce n'est pas correct|c'est pas correct|ce n'est pas vrai|c'est pas vrai|ce n'est pas bon|c'est pas bon|"
        "pas tout à fait|absolument pas|pas du tout|pas d'accord|je ne suis pas d'accord|je suis pas d'accord|"
        "je crois que non|je ne crois pas|pas encore|jamais",
        doubt="peut être|peut être pas|je ne sais pas|je sais pas|pas sûr|je ne suis pas sûr|aucune idée|ça dépend|"
        "pourquoi pas|pas de problème",
        please="s'il vous plaît|s'il te plaît",
        thanks="merci|merci beaucoup",
    ),
    "it": _Listed(
        agreement="esatto|giusto|corretto|è giusto|è corretto|è vero|va bene|d'accordo|sono d'accordo|certamente|"
        "certo che sì|assolutamente sì|credo di sì|volentieri|confermo",
        denial="sbagliato|è sbagliato|non è esatto|non è giusto|non è corretto|non è vero|non va bene|"
        "non sono d'accordo|certamente no|certo che no|assolutamente no|credo di no|non credo|non confermo|"
        "per niente|non ancora|mai",
        doubt="forse|forse sì|forse no|non so|non lo so|non sono sicuro|non sono sicura|non sono certo|boh|dipende|"
        "perché no|come no|nessun problema",
        please="per favore|per piacere",
        thanks="grazie|grazie mille",
    ),
    "pt": _Listed(
        agreement="certo|correto|exato|exatamente|isso|isso mesmo|é isso|está certo|está bem|é verdade|claro que sim|"
        "com certeza|acho que sim|pode ser|confirmo",
        denial="errado|está errado|incorreto|não exatamente|isso não|não é isso|não está certo|não está correto|"
        "não está bem|não é verdade|claro que não|com certeza não|acho que não|não pode ser|não confirmo|"
        "de jeito nenhum|ainda não|nunca",
        doubt="talvez|talvez sim|talvez não|não sei|eu não sei|não tenho certeza|sei lá|depende|tanto faz|"
        "por que não|pois não|pois sim|sem problema",
        please="por favor",
        thanks="obrigado|obrigada",
    ),
}


class _Phrases(NamedTuple):
    yes: Expression
    no: Expression
    neither: Expression


def yes_no(language: str) -> Expression:
    phrases = _english() if language == "en" else _spanish() if language == "es" else _listed(language)
    ways = [
        say(either(_WORDS[language][answer], Weighted(said, _PHRASE_WEIGHT)), Emit((value(answer),)))
        for answer, said in ((True, phrases.yes), (False, phrases.no))
    ]
    return either(*ways, refused(phrases.neither, "that is neither yes nor no"))


def _english() -> _Phrases:
    it_is = "that's|that is|it's|it is|this is|you're|you are"
    it_is_not = either(say(it_is, "not"), "that isn't|it isn't|this isn't|you aren't")
    good = "right|correct|true|fine|good|okay|all right|alright|perfect"
    surely = "absolutely|certainly|definitely|of course"
    agreement = either(
        say(maybe(it_is), good),
        say(surely),
        "exactly|indeed|that's it|that is it|it is|i do|i am|i would|i think so|i believe so|i agree|i confirm",
        "go ahead|do it|please do|confirm|sure thing|sounds good|that sounds good|sounds right|that sounds right",
    )
    denial = either(
        say(either(it_is_not, "not"), "quite|really|exactly|", good),
        say(it_is_not, "it|"),
        say(it_is, "no good"),
        say(maybe(it_is), "wrong|incorrect|false"),
        say(surely, "not"),
        say("i|", "don't|do not", "think so|believe so|agree|confirm|"),
        say("please|", "don't|do not", "go ahead|do it|do that|"),
        say("that|", "doesn't|does not", "sound", "good|right"),
        "not really|not at all|not exactly|not quite|not now|not yet|never|no way|i think not|i disagree",
        "i'm not|i am not|i wouldn't|i would not|i'd rather not|i'm afraid not",
    )
    doubt = either(
        say("i'm|i am|", "not", "so|really|quite|", "sure|certain"),
        say("i|", "don't|do not", "really|", "know|remember|understand|care|mind"),
        say("maybe|perhaps|possibly|probably", "not|"),
        "i'm unsure|unsure|no idea|i have no idea|it depends|who knows|i can't say|yes and no",
        "why not|no problem",  # they often mean yes, which is too much to conclude from a negation
    )
    yes, no = "yes|yeah|yep|yup|sure", "no|nope|nah"
    mixed = either(say(yes, either(no, denial)), say(no, either(yes, agreement)))
    return _Phrases(
        _answer(either(yes, "okay"), agreement, "please|thanks|thank you"),
        _answer(no, denial, "thanks|thank you"),
        either(say(maybe(either(yes, no)), doubt), mixed),
    )


def _spanish() -> _Phrases:
    good = "es correcto|está bien|es verdad|es cierto|es eso|es así|estoy de acuerdo|quiero|acepto|confirmo"
    agreement = either(
        say("eso|", "es correcto|está bien|es verdad|es cierto"),
        say("creo|claro|por supuesto|desde luego", "que sí"),
        "correcto|exacto|exactamente|cierto|perfecto|eso es|así es|claro|por supuesto|desde luego|de acuerdo|vale",
        "estoy de acuerdo|quiero|acepto|confirmo|adelante|hazlo|muy bien",
    )
    denial = either(
        say("eso|así|", "no", either(good, "es|es exacto|vale")),
        say("creo|claro|por supuesto|desde luego|mejor", "que no"),
        say("eso|", "es incorrecto|es falso|está mal"),
        say("no", "correcto|exactamente|del todo|creo|lo creo|lo hagas|está muy bien"),
        "incorrecto|falso|para nada|de ninguna manera|en absoluto|nunca|jamás|ni hablar|mejor no|ahora no|todavía no",
    )
    doubt = either(
        say("no", "lo|", "sé|recuerdo|entiendo"),
        say("no estoy", "muy|", "seguro|segura"),
        say("quizá|quizás|tal vez|a lo mejor|puede que|probablemente", "sí|no|"),
        "puede ser|depende|ni idea|no tengo ni idea|no me acuerdo|no está claro|me da igual|sí y no",
        "cómo no|por qué no|no hay problema",  # as "why not"
    )
    mixed = either(say("sí", either("no", denial)), "no sí")
    return _Phrases(
        _answer("sí|claro|vale", agreement, "por favor|gracias"),
        _answer("no", denial, "gracias|muchas gracias|por favor"),
        either(say("sí|no|", doubt), mixed),
    )


def _listed(language: str) -> _Phrases:
    yes, no = _WORDS[language][True], _WORDS[language][False]
    listed = _LISTED[language]
    mixed = either(say(yes, either(no, listed.denial)), say(no, either(yes, listed.agreement)))
    return _Phrases(
        _answer(yes, listed.agreement, either(listed.please, listed.thanks)),
        _answer(no, listed.denial, listed.thanks),
        either(say(maybe(either(yes, no)), listed.doubt), mixed),
    )


def _answer(word: Part, phrase: Part, courtesy: Part) -> Expression:
    """Such as "no", "no no", "that's wrong" or "no, that's wrong, thanks"."""
    return say(either(say(word, maybe(word)), say(maybe(word), phrase)), maybe(courtesy))
