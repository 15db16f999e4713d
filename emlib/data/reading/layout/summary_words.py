"""What rows of totals and statistics are called. A word only ever supports the arithmetic."""

import re
from enum import IntEnum

from emlib.data.reading.values.markers import AMONG_NUMBERS
from emlib.wording import folded, vocabulary

_TOTALS = vocabulary(
    """total, totals, grand total, subtotal, sub-total, sum, overall, summe, gesamt, insgesamt,
    gesamtsumme, zwischensumme, gesamtergebnis, somme, totaux, total général, sous-total, ensemble,
    suma, totales, total general, totale, somma, soma, total geral, totaal, subtotaal, eindtotaal,
    summa, totalt, i alt, yhteensä, razem, ogółem, celkem, összesen, toplam, итого, всего, σύνολο,
    المجموع, الإجمالي, 合計, 合计, 总计, 総計, 小計, 小计, 합계, 소계"""
)
_MEANS = vocabulary(
    """mean, average, avg, mittelwert, mittel, durchschnitt, moyenne, media, promedio, média,
    gemiddelde, medel, medelvärde, gennemsnit, keskiarvo, średnia, průměr, átlag, ortalama, среднее,
    المتوسط, 平均, 平均値, 平均值, 평균"""
)
_OTHERS = vocabulary(
    """all, alle, ergebnis, tous, todos, mw, sd, std, stdev, stddev, deviation, se, sem, error, cv,
    rsd, variance, var, median, min, max, minimum, maximum, range, count, n, quartile, iqr,
    standardabweichung, stabw, varianz, anzahl, écart, médiane, desviación, desvio, mediana, mínimo,
    máximo, deviazione, minimo, massimo, standaarddeviatie, odchylenie, отклонение, медиана,
    標準偏差, 标准差, 中央値, 最大, 最小, standard, dev, type, padrão, estándar, típica"""
)
_UNSPACED = re.compile("|".join(word for word in sorted(_TOTALS | _MEANS) if word >= "\u3000"))


class Label(IntEnum):
    PLAIN = 0
    ODD = 1  # blank, or unlike the rest of its column
    MENTION = 2  # "North total", but also "Total Wine" and "Social media"
    STATISTIC = 3  # just "SD" or "Max"
    MEAN = 4
    TOTAL = 5


# −log₁₀ of the share of ordinary rows that have such a label, roughly. None is proof by itself.
LABEL_EVIDENCE = (0.0, 1.0, 1.5, 2.0, 3.0, 3.0)


def label_of(cell: str, recurs: bool = False) -> Label:
    """A cell that `recurs` needs more than a short word, which may be a code such as SD."""
    if not any(map(str.isalpha, cell[:40])) or cell.lower() in AMONG_NUMBERS:
        return Label.PLAIN
    text = folded(cell)
    if text in _TOTALS:
        return Label.TOTAL
    if text in _MEANS:
        return Label.MEAN
    if not (_TOTALS.isdisjoint(words := text.split()) and _MEANS.isdisjoint(words)):
        return Label.MENTION
    if words and _OTHERS.issuperset(words):
        return Label.ODD if recurs and len(text) <= 3 else Label.STATISTIC
    return Label.MENTION if _UNSPACED.search(text) else Label.PLAIN
