"""The words of each language for reading text aloud, for typed slots and for asides. A bar separates alternatives."""

from dataclasses import dataclass, field
from itertools import groupby
from string import ascii_lowercase


@dataclass(frozen=True)
class Wording:
    letters: dict[str, str] = field(default_factory=dict)
    code_words: dict[str, str] = field(default_factory=dict)  # the NATO alphabet, or the language's own
    examples: dict[str, str] = field(default_factory=dict)  # further words for "b as in boy"
    symbols: dict[str, str] = field(default_factory=dict)
    currencies: dict[str, str] = field(default_factory=dict)  # plural first
    abbreviations: dict[str, str] = field(default_factory=dict)  # a key with a full stop needs it
    months: tuple[str, ...] = ()
    weekdays: tuple[str, ...] = ()
    minus: str = "-"
    point: str = ""
    asides: tuple[str, ...] = ()  # may be said anywhere in a command, and mean nothing


def _table(entries: str) -> dict[str, str]:
    return {key: said for key, _, said in (entry.strip().partition(" ") for entry in entries.split(","))}


def _by_initial(words: str) -> dict[str, str]:
    return {letter: "|".join(group) for letter, group in groupby(words.split(), key=lambda word: word[0])}


WORDINGS = {
    "en": Wording(
        # The dictionary's "a" is also the article.
        letters={letter: f"{letter}." for letter in ascii_lowercase} | {"z": "z.|zed"},
        code_words=_by_initial(
            """alpha alfa bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november oscar papa
            quebec romeo sierra tango uniform victor whiskey whisky yankee zulu"""
        )
        | {"x": "x. ray"},
        examples=_by_initial(
            """apple adam able boy baker bob banana cat charles dog david edward elephant egg easy frank fox fred
            george girl henry harry house ida igloo ice john jack james king kite lion larry lincoln love london mary
            mother michael monkey nancy nora orange ocean oliver peter paul queen robert roger rabbit sam sugar snake
            tom thomas tiger umbrella uncle union victory violin william water xylophone yellow young zebra zoo"""
        ),
        symbols=_table("& and, + plus, @ at, = equals, # number|, % percent, ° degrees|degree, ½ a half|half"),
        currencies=_table("$ dollars|dollar, € euros|euro, £ pounds|pound, ¢ cents|cent"),
        abbreviations=_table(
            """dr doctor|drive, st saint|street, mr mister, mrs missus, prof professor, jr junior, sr senior,
            mt mount, ave avenue, rd road, blvd boulevard, vs versus, etc et cetera, ok okay, am a. m.,
            hr hour|hours, hrs hours, min minutes|minute, mins minutes, sec seconds|second, secs seconds,
            °c degrees celsius|degrees, °f degrees fahrenheit|degrees, jan. january, feb february, mar. march,
            apr april, jun. june, jul july, aug august, sep september, sept september, oct october, nov november,
            dec december"""
        ),
        months=(
            *("january", "february", "march", "april", "may", "june"),
            *("july", "august", "september", "october", "november", "december"),
        ),
        weekdays=("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
        minus="minus|negative",
        point="point",
        asides=("uh", "um", "er", "hmm", "please", "thanks", "thank you", "okay"),
    ),
    "es": Wording(
        letters=_table(
            """a a, b be, c ce, d de, e e, f efe, g ge, h hache, i i, j jota, k ka, l ele, m eme, n ene, ñ eñe, o o,
            p pe, q cu, r erre, s ese, t te, u u, v uve, w uve doble|doble uve, x equis, y i griega|ye, z zeta"""
        ),
        code_words=_by_initial(
            """alfa bravo charlie delta eco foxtrot golf hotel india juliet kilo lima mike noviembre oscar papa quebec
            romeo sierra tango uniforme víctor whisky yanqui zulú"""
        ),
        examples=_by_initial(
            """antonio alicante américa barcelona burro bueno carmen casa cádiz dinamarca dolores dedo españa enrique
            elefante francia fernando gato granada gerona historia huelva italia inés jaén josé kiwi lugo lorenzo león
            madrid maría mamá navarra nicaragua ñoño ñandú oviedo oso parís pamplona perro pedro queso roma ramón
            sevilla sábado toledo tarragona teruel uva ulises valencia vaca washington xilófono yegua yate zaragoza
            zapato zamora"""
        ),
        symbols=_table("& y, + más, @ arroba, = igual, # número|, % por ciento, ° grados|grado, ½ medio|media"),
        currencies=_table("$ dólares|dólar|pesos|peso, € euros|euro, £ libras|libra, ¢ centavos|centavo"),
        abbreviations=_table(
            """sr señor, sra señora, srta señorita, dr doctor, dra doctora, ud usted, uds ustedes, sta santa,
            avda avenida, núm número, nº número, etc etcétera, am a eme, min minutos|minuto, seg segundos|segundo,
            °c grados centígrados|grados"""
        ),
        months=(
            *("enero", "febrero", "marzo", "abril", "mayo", "junio"),
            *("julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre"),
        ),
        weekdays=("lunes", "martes", "miércoles", "jueves", "viernes", "sábado", "domingo"),
        minus="menos",
        point="coma|punto|con",
        asides=("eh", "em", "por favor", "gracias", "vale"),
    ),
    "de": Wording(
        letters=_table(
            """a a, b be, c ce, d de, e e, f ef, g ge, h ha, i i, j jot, k ka, l el, m em, n en, o o, p pe, q ku, r er,
            s es, t te, u u, v vau, w we, x ix, y ypsilon, z zett, ä ä, ö ö, ü ü"""
        ),
        code_words=_by_initial(
            """anton berta cäsar dora emil friedrich gustav heinrich ida julius kaufmann konrad ludwig martha nordpol
            otto paula quelle richard samuel siegfried theodor ulrich viktor wilhelm xanthippe xaver zacharias zeppelin
            ärger ökonom übermut"""
        ),
        examples={"y": "yvonne"},
        symbols=_table("& und, + plus, % prozent, ° grad"),
        minus="minus",
        point="komma",
    ),
    "fr": Wording(
        letters=_table(
            """a a, b bé, c cé, d dé, e e, f effe, g gé, h ache, i i, j ji, k ka, l elle, m emme, n enne, o o, p pé,
            q ku, r erre, s esse, t té, u u, v vé, w double vé, x ixe, y i grec, z zède"""
        ),
        code_words=_by_initial(
            """anatole berthe célestin désiré eugène françois gaston henri irma joseph kléber louis marcel nicolas oscar
            pierre quintal raoul suzanne thérèse ursule victor william xavier yvonne zoé"""
        ),
        symbols=_table("& et, + plus, % pour cent, ° degrés|degré"),
        minus="moins",
        point="virgule",
    ),
    "it": Wording(
        letters=_table(
            """a a, b bi, c ci, d di, e e, f effe, g gi, h acca, i i, j i lunga, k cappa, l elle, m emme, n enne, o o,
            p pi, q cu, r erre, s esse, t ti, u u, v vu|vi, w doppia vu|vu doppia, x ics, y ipsilon|i greca, z zeta"""
        ),
        code_words=_by_initial(
            """ancona bologna bari catania domodossola empoli firenze genova hotel imola jolly kursaal livorno milano
            napoli otranto padova palermo quarto roma savona torino udine venezia verona washington xilofono york
            zara"""
        ),
        examples={"c": "como"},
        symbols=_table("& e, + più, % per cento|percento, ° gradi|grado"),
        minus="meno",
        point="virgola",
    ),
    "pt": Wording(
        letters=_table(
            """a a, b bê, c cê, d dê, e é|ê, f efe, g gê, h agá, i i, j jota, k cá|capa, l ele, m eme, n ene, o ó|ô,
            p pê, q quê, r erre, s esse, t tê, u u, v vê, w dáblio|duplo vê, x xis, y ípsilon|i grego, z zê"""
        ),
        code_words=_by_initial(
            """alfa bravo charlie delta eco foxtrot golf hotel india juliet kilo lima mike novembro oscar papa quebec
            romeu sierra tango uniforme victor whisky xadrez yankee zulu"""
        ),
        examples=_by_initial(
            """amor bola casa dado elefante faca gato homem igreja janela kiwi lua maria navio ovo pato queijo rato sapo
            tatu uva vaca wilson xícara yara zebra"""
        ),
        symbols=_table("& e, + mais, % por cento, ° graus|grau"),
        minus="menos",
        point="vírgula",
    ),
}
_NO_WORDING = Wording()


def wording_of(language: str) -> Wording:
    return WORDINGS.get(language, _NO_WORDING)
