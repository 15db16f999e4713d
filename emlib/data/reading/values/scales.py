"""Put the answers of a worded rating scale in order, from low to high.

Frequency and quality are ladders of words. Agreement, satisfaction and the like are built from a
stem, a negation and a degree, which covers far more wordings than a list of phrases would.
"""

import re
from collections.abc import Callable

from emlib.data.reading.values.notations import is_labelled_number
from emlib.wording import folded, vocabulary

_FREQUENCY = [
    """never, not at all, none of the time, nie, niemals, jamais, nunca, mai, nooit, aldrig, aldri,
    nigdy, nikdy, никогда, hiçbir zaman, asla, ei koskaan, 从不, 全くない""",
    """almost never, hardly ever, very rarely, fast nie, sehr selten, presque jamais, casi nunca,
    très rarement, quase nunca, quasi mai, bijna nooit, bardzo rzadko, очень редко""",
    """rarely, seldom, a little of the time, less than monthly, less often, selten, rarement,
    rara vez, raramente, pocas veces, zelden, sällan, sjældent, sjelden, rzadko, zřídka, редко,
    nadiren, harvoin, 很少, めったにない, ほとんどない, yearly, once a year, once""",
    "occasionally, once in a while, gelegentlich, occasionnellement, ocasionalmente, af en toe",
    """sometimes, some of the time, several days, manchmal, parfois, quelquefois, a veces,
    de temps en temps, algunas veces, de vez en cuando, às vezes, a volte, qualche volta, talvolta,
    soms, ibland, nogle gange, noen ganger, czasami, czasem, někdy, иногда, bazen, joskus, 有时,
    時々, ときどき, monthly, once a month, monatlich, mensualmente""",
    "about half the time, a few times a month, several times a month, regelmatig, fairly often",
    """often, frequently, regularly, more than half the days, oft, häufig, souvent, a menudo,
    frecuentemente, con frecuencia, muchas veces, frequentemente, muitas vezes, spesso, vaak, ofta,
    ofte, często, často, часто, sık sık, sıklıkla, usein, 经常, よくある, weekly, once a week,
    wöchentlich, semanalmente""",
    """very often, very frequently, usually, most of the time, sehr oft, sehr häufig, meistens,
    très souvent, muy a menudo, muy frecuentemente, molto spesso, meestal, heel vaak, bardzo często,
    очень часто, genellikle, a few times a week, several times a week, mehrmals pro Woche""",
    """almost always, nearly every day, almost daily, fast immer, presque toujours, casi siempre,
    quase sempre, quasi sempre, bijna altijd, почти всегда""",
    """always, all the time, all of the time, immer, toujours, siempre, sempre, altijd, alltid,
    altid, zawsze, vždy, всегда, her zaman, aina, 总是, いつも, daily, every day, once a day,
    täglich, tous les jours, a diario, diariamente, todos los días""",
    "several times a day, many times a day, mehrmals täglich",
]
_QUALITY = [
    """very poor, very bad, terrible, awful, sehr schlecht, ungenügend, très mauvais, muy malo,
    muy mala, muy mal, pésimo, péssimo, pessimo, muito ruim, zeer slecht, очень плохо""",
    "poor, bad, schlecht, mangelhaft, mauvais, malo, mala, mal, ruim, mau, scarso, slecht, плохо",
    "below average, ausreichend, médiocre, insufficiente, matig",
    """fair, okay, ok, acceptable, satisfactory, befriedigend, passable, regular, aceptable,
    razoável, sufficiente, redelijk, voldoende, удовлетворительно""",
    "average, neutral, mittel, mittelmäßig, moyen, discreto, средне",
    "above average, assez bien",
    "good, gut, bon, bien, bueno, buena, bom, buono, goed, хорошо",
    """very good, sehr gut, très bon, très bien, muy bueno, muy buena, muy bien, muito bom,
    zeer goed""",
    "excellent, ausgezeichnet, excelente, ótimo, ottimo, eccellente, uitstekend, отлично",
]
_AMOUNT = [
    "none, not at all, gar nicht, überhaupt nicht, pas du tout, nada, per niente, helemaal niet",
    "very low, very little, sehr niedrig, sehr gering, très faible, muy bajo, muy poco",
    """low, mild, a little, a little bit, slightly, niedrig, gering, wenig, kaum, faible, un peu,
    bajo, poco, pouco, baixo, basso, laag""",
    "somewhat, some, etwas, algo",
    "medium, moderate, moderately, mittel, mäßig, moyen, moyennement, medio, médio, gemiddeld",
    "quite a bit, quite a lot, ziemlich, assez, bastante, abbastanza",
    """high, severe, a lot, very, hoch, stark, sehr, élevé, beaucoup, alto, mucho, muito, molto,
    hoog""",
    "very high, very severe, very much, a great deal, sehr hoch, très élevé, muy alto",
    "extremely, extreme, äußerst, extrêmement, muchísimo, moltissimo",
]
_LADDERS = [
    {word: rank for rank, words in enumerate(ladder) for word in vocabulary(words)}
    for ladder in (_FREQUENCY, _QUALITY, _AMOUNT)
]

_STEM = re.compile(
    r"agree|satisf|likely|important|importan[tc]|happy|useful|helpful|confident|interested|easy"
    r"|difficult|comfortable|effective|concerned|\btrue\b|stimme|trifft|lehne|zufrieden|wichtig"
    r"|zustimm|ablehn|einverstanden|wahrscheinlich|accord|acuerdo|probab|[cs]ordo|soddisf|eens\b"
    r"|tevreden|belangrijk|instammer|haller|nojd|enig\b|tilfreds|fornøyd|zgadzam|zadowol|souhlas"
    r"|spokojen|соглас|доволен|удовлетвор|katıl|memnun|mielta|tyyty|同意|满意|満足|不満|そう思"
)
_MIDDLE = re.compile(
    r"\b(?:neither|neutr[ao]\w*|undecided|uncertain|weder|teils|teilweise$|unentschieden|ni"
    r"|nem|indif+erente?|indecis\w+|noch|niet .* niet|varken|hverken|ani|нейтральн\w+|ни"
    r"|ne .* ne|kararsız\w+|mixed|moyennement|regular)\b|どちら|普通|一般|中立"
)
_NEGATION = re.compile(
    r"\b(?:not?|dont|nicht|pas|peu|poco|pouco|nada|nao|non|niente|nulla|niet|inte|ikke|nie|не|eri"
    r"|dis(?:agr|sat|acc|cord)\w+|un(?:lik|hap|imp|sat|hel|com|int|con|tru|zuf|wic|wah)\w+|lehne"
    r"|ablehn\w+|desa(?:cc|cu)\w+|in(?:sat|sod|eff)\w+|improb\w+|on(?:een|tev|bel)\w+|missnojd\w*"
    r"|u(?:enig|tilfreds)\w*|misfornøyd|nie\w+|ne(?:souh|spok)\w+|не\w+|difficult|katılmı\w+"
    r"|degil\w*|tyytymaton)\b|不|ない"
)
_DEGREES = [
    (4, r"extremely|completely|entirely|ausserst|extremement|extremadamente"),
    (
        3,
        r"strongly|very|totally|fully|definitely|at all|sehr|voll\w*|ganz|gar|uberhaupt|stark|tres"
        r"|tout|total\w+|fortement|muy|nada|complet\w+|muito|plenamente|fortemente|molto|tutto"
        r"|niente|nulla|assolutamente|pienamente|helemaal|zeer|heel|sterk|volledig|helt|alls|mycket"
        r"|meget|svært|zdecydowanie|bardzo|rozhodne|velmi|полностью|совершенно|совсем|очень"
        r"|абсолютно|kesinlikle|cok|hic|taysin|erittain",
    ),
    (0.5, r"slightly|a little|un peu|etwas|ligeramente|leggermente"),
    (
        1,
        r"somewhat|tend|rather|partly|partially|mildly|eher|weniger|plutot|peu|algo|poco|pouco|bien"
        r"|parcialmente|parte|parzialmente|enigszins|eerder|beetje|delvis|raczej|spise|скорее"
        r"|kısmen|jokseenkin|melko",
    ),
    (1.5, r"moderately|fairly|quite|mostly|ziemlich|assez|abbastanza|redelijk|ganska"),
]
_STRONG_UNSPACED, _WEAK_UNSPACED = (
    "非常|とても|全く|強く|完全|很|大変",
    "やや|あまり|比较|不太|有点",
)
_BAND = re.compile(
    r"(<|under |less than |up to )?\D{0,10}?(\d[\d,]*(?:\.\d+)?)\D{0,12}[\d,.]*\D{0,12}"
)


def scale_order(levels: list[str]) -> list[str] | None:
    """None unless every level has a place of its own on one scale."""
    if not 3 <= len(levels) <= 11 or max(map(len, levels)) > 80:
        return None
    rules: list[Callable[[list[str]], list[float | None]]] = [_numbered, _bands, _polar]
    candidates = [rule(levels) for rule in rules]
    candidates += [[ladder.get(folded(level)) for level in levels] for ladder in _LADDERS]
    spellings = len(set(map(_spelling, levels)))
    for ranks in candidates:
        known = {level: rank for level, rank in zip(levels, ranks, strict=True) if rank is not None}
        if len(known) == len(levels) and len(set(ranks)) == spellings > 2:
            return sorted(levels, key=known.__getitem__)
    return None


def is_scale_word(text: str) -> bool:
    word = folded(text)
    return bool(_STEM.search(word)) or any(word in ladder for ladder in _LADDERS)


def _spelling(level: str) -> str:
    return " ".join(level.casefold().split())


def _numbered(levels: list[str]) -> list[float | None]:
    """ "1 - Never", "2 - Rarely": the numbers give the order, if the words are a scale's."""
    if not all(map(is_labelled_number, levels)):
        return [None] * len(levels)
    parts = [re.split(r"(?<=\d)(?=\D)", level, maxsplit=1) for level in levels]
    rated = any(is_scale_word(words) for _, words in parts)
    return [float(number) if rated else None for number, _ in parts]


def _bands(levels: list[str]) -> list[float | None]:
    """Ranges such as "<18", "18-24" and "65+"."""
    ranges = sum(bool(re.search(r"\d ?(?:[-–]|to) ?\D?\d", level)) for level in levels)
    open_ended = any(re.search(r"[<>+]|(?i:under|over|less|more)", level) for level in levels)
    found = [_BAND.fullmatch(level.lower()) for level in levels]
    if not open_ended or ranges < len(levels) - 2:
        return [None] * len(levels)
    return [float(m[2].replace(",", "")) - (0.5 if m[1] else 0) if m else None for m in found]


def _polar(levels: list[str]) -> list[float | None]:
    ranks = [_polarity(folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", level))) for level in levels]
    # Only the ends may have words, with numbers between them.
    steps = [int(level) for level in levels if level.isdecimal()]
    if len(levels) - 2 <= len(steps) < len(levels):
        return [
            int(level) if level.isdecimal() else rank and rank * 1000
            for level, rank in zip(levels, ranks, strict=True)
        ]
    return ranks


def _polarity(words: str) -> float | None:
    if _MIDDLE.search(words):
        return 0
    if not _STEM.search(words):
        return None
    degree = next((rank for rank, cue in _DEGREES if re.search(rf"\b(?:{cue})\b", words)), 2)
    if re.search(_STRONG_UNSPACED, words):
        degree = 3
    elif re.search(_WEAK_UNSPACED, words) or re.search(r"\bnot (?:very|so|too)\b", words):
        degree = 1
    return -degree if _NEGATION.search(words) else degree
