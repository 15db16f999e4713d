"""The spellings of a missing value, in lower case."""

from dataclasses import dataclass

from emlib.wording import folded, vocabulary

ANYWHERE = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "<na>", "nat", "?", "\\n", "(null)"}
    | {"#n/a", "#na", "#nv", "#null!", "#div/0!", "#value!", "#ref!", "#num!", "#name?"}
    | {"#spill!", "#calc!", "#error!", "#wert!", "#bezug!", "#zahl!", "#valeur!", "#nombre!"}
    | {"#nom?", "#n/d", "#n/b", "#¡div/0!", "#¡valor!", "#valor!", "#¡ref!", "#valore!"}
    | {"#waarde!", "#deel/0!", "#н/д", "#дел/0!", "#знач!"}
)
# These can be real answers in a column of words: a pain of "None", a grade of "-".
AMONG_NUMBERS = ANYWHERE | frozenset(
    {"none", "nil", "missing", "unknown", "undefined", "not available", "(blank)", "no data"}
    | {"-", "--", "---", "–", "—", ".", "..", "...", "…", ":", "*", "nd", "n.d.", "n/d", "k.a."}
)
_NON_ANSWERS = vocabulary(
    """don't know, do not know, I don't know, dk, not sure, unsure, no opinion, can't say, refused,
    prefer not to say, prefer not to answer, no answer, no response, not applicable, skipped,
    does not apply, don't know / no answer, don't know / not sure, absent, not measured,
    weiß nicht, weiß ich nicht, keine Angabe, kann ich nicht beurteilen, nicht zutreffend,
    ne sait pas, je ne sais pas, nsp, sans opinion, sans avis, non concerné, sans réponse, refus,
    no sabe, no sé, no lo sé, no contesta, ns/nc, no sabe / no contesta, no aplica,
    prefiero no responder, não sei, não sabe, não se aplica, non so, non sa, non risponde,
    weet niet, weet ik niet, geen mening, n.v.t., vet ej, vet inte, ved ikke, vet ikke,
    en osaa sanoa, nie wiem, trudno powiedzieć, nevím, не знаю, затрудняюсь ответить, bilmiyorum,
    わからない, 不知道, 모름"""
)
_REGIONS = {"EU", "EUR", "EUW", "EUNE", "EMEA", "APAC", "APJ", "LATAM", "LAC", "MEA", "MENA", "ANZ"}
_REGIONS |= {"SA", "AF", "AS", "OC", "OCE", "ASIA", "SEA", "ROW"}
_PLACE_WORDS = vocabulary(
    """country, region, continent, market, territory, zone, iso, iso2, land, kontinent, pays,
    país, paese, continente, regione, região, regio, kraj, страна"""
)


def na_is_a_code(header: str, texts: set[str]) -> bool:
    """Among other codes, NA is Namibia or North America, and Na is sodium."""
    # Some elements have one letter, as do grades, among which an NA is missing.
    symbols = {text for text in texts if len(text) > 1} if "Na" in texts else texts
    if len(texts) > 3 and len(symbols) > 2 and all(len(s) == 2 and s.isalpha() for s in symbols):
        return True
    codes = sum(len(text) <= 5 and text.isalpha() and text.isupper() for text in texts)
    places = texts & _REGIONS or _PLACE_WORDS.intersection(folded(header).split())
    return bool(places) and codes > max(1, len(texts) / 2)


def is_non_answer(text: str) -> bool:
    return folded(text) in _NON_ANSWERS


@dataclass(frozen=True)
class Markers:
    """The user's word on one column: `given` replaces the usual markers, `extra` adds to either."""

    given: tuple[str, ...] | None = None
    extra: tuple[str, ...] = ()

    @property
    def exact(self) -> tuple[str, ...]:
        return (*(self.given or ()), *self.extra)

    def usual(self, spellings: frozenset[str]) -> frozenset[str]:
        return spellings if self.given is None else frozenset({""})
