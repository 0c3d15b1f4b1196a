"""The words that negate."""

from collections.abc import Set

_CONTRACTED = "ain aren can couldn didn doesn don hadn hasn haven isn mustn needn shan shouldn wasn weren won wouldn"
_WORDS = {
    "en": "no not never cannot none nothing nobody nowhere neither nor without "
    + " ".join(f"{verb}'t" for verb in _CONTRACTED.split()),
    "es": "no nunca jamás ni nada nadie ningún ninguno ninguna tampoco sin",
    "de": "nein nicht nichts nie niemals niemand weder ohne kein keine keinen keinem keiner keines",
    "fr": "non pas jamais rien ni aucun aucune sans",
    "it": "no non né niente nulla nessun nessuno nessuna senza",  # "mai" is also a month in French and German
    "pt": "não nunca jamais nem nada ninguém nenhum nenhuma sem",
    "nl": "nee niet niets nooit niemand geen zonder",
    "sv": "nej inte aldrig ingen inget inga ingenting utan",
    "pl": "nie nigdy nic nikt ani bez",
}
# The search listens for these between any two words. Each costs time, and the rarer ones sound much like them.
COMMONEST = {
    "en": ("no", "not", "never", "don't", "do not", "can't", "won't", "isn't", "doesn't"),
    "es": ("no", "nunca", "tampoco"),
}
_AUXILIARIES = "are could did do does had has have is must should was were would"
ENGLISH_OPPOSITES = {"with": "without", "can": "can't", "will": "won't"} | {
    verb: f"{verb}n't" for verb in _AUXILIARIES.split()
}
_BY_LANGUAGE = {language: frozenset(words.split()) for language, words in _WORDS.items()}


def negations(language: str, vocabulary: Set[str]) -> frozenset[str]:
    """If the language is not listed, those of the languages that best fit its vocabulary, which is in lower case."""
    if listed := _BY_LANGUAGE.get(language[:2]):
        return listed
    most = max(len(words & vocabulary) for words in _BY_LANGUAGE.values())
    return frozenset[str]().union(*(words for words in _BY_LANGUAGE.values() if len(words & vocabulary) == most))
