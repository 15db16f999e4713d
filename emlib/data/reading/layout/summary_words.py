"""What rows of totals and statistics are called. A word only ever supports the arithmetic."""

import re

from emlib.data.reading.values.markers import AMONG_NUMBERS
from emlib.wording import folded, vocabulary

TOTALS = vocabulary(
    """total, totals, grand total, subtotal, sub-total, sum, overall, summe, gesamt, insgesamt,
    gesamtsumme, zwischensumme, gesamtergebnis, somme, totaux, total général, sous-total, ensemble,
    suma, totales, total general, totale, somma, soma, total geral, totaal, subtotaal, eindtotaal,
    summa, totalt, i alt, yhteensä, razem, ogółem, celkem, összesen, toplam, итого, всего, σύνολο,
    المجموع, الإجمالي, 合計, 合计, 总计, 総計, 小計, 小计, 합계, 소계"""
)
MEANS = vocabulary(
    """mean, average, avg, mittelwert, mittel, durchschnitt, moyenne, media, promedio, média,
    gemiddelde, medel, medelvärde, gennemsnit, keskiarvo, średnia, průměr, átlag, ortalama, среднее,
    المتوسط, 平均, 平均値, 平均值, 평균"""
)
_OTHERS = vocabulary(
    """all, alle, ergebnis, tous, todos, mw, sd, std, stdev, stddev, deviation, se, sem, error, cv,
    rsd, variance, var, median, min, max, minimum, maximum, range, count, n, quartile, iqr,
    standardabweichung, stabw, varianz, anzahl, écart, médiane, desviación, desvio, mediana, mínimo,
    máximo, deviazione, minimo, massimo, standaarddeviatie, odchylenie, отклонение, медиана,
    標準偏差, 标准差, 中央値, 最大, 最小"""
)
_WORDS = TOTALS | MEANS | _OTHERS
_UNSPACED = re.compile("|".join(word for word in sorted(_WORDS) if word[0] >= "\u3000"))


def names_a_summary(cell: str, recurs: bool = False) -> bool:
    """A cell that `recurs` needs more than a short word, which may be a code such as SD."""
    if not any(map(str.isalpha, cell[:40])) or cell.lower() in AMONG_NUMBERS:
        return False
    text = folded(cell)
    found = _WORDS.intersection([text, *text.split()])
    return any(len(word) > 3 or not recurs for word in found) or bool(_UNSPACED.search(text))
