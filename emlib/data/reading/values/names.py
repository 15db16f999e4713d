"""Give every column a unique name, and read what a name says about its column."""

import re
import unicodedata

from emlib.wording import counted, folded, listed, vocabulary

_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")
_IDENTIFIER_WORDS = {"id", "uuid", "guid", "identifier", "zip", "zipcode", "postcode", "phone"}
_IDENTIFIER_WORDS |= {"isbn", "sku", "ssn", "ean", "barcode", "plz", "fips", "code", "key"}
_IDENTIFIER_WORDS |= {"userid", "customerid", "patientid", "passengerid", "subjectid", "rowid"}
_NUMBERING_WORDS = {"no", "nr", "num", "number"}
_NUMBERING_WORDS |= {"nummer", "numero", "número", "numéro", "nro", "номер"}
_ROW_WORDS = {"row", "rownames", "index", "idx", "obs", "case", "record", "serial", "unnamed"}
_ROW_WORDS |= {"subject", "participant", "respondent", "patient", "sample", "customer"}
_ROW_WORDS |= {"rep", "replicate", "trial"}
_CLASS_WORDS = {"class", "label", "target", "species", "cultivar", "variety", "digit", "truth"}
_GROUP_WORDS = {"diagnosis", "outcome", "party", "cluster", "component", "segment", "group"}
_GROUP_WORDS |= {"category", "type"}
_QUANTITIES = vocabulary("quantity, qty, units, menge, anzahl, quantité, cantidad, aantal")
_AMOUNTS = _QUANTITIES | vocabulary(
    """amount, amt, total, subtotal, sum, count, sales, revenue, turnover, profit, spend, spent,
    spending, paid, payment, cost, clicks, betrag, umsatz, montant, importe, ventas, importo,
    bedrag"""
)
_PRICES = vocabulary("price, unitprice, preis, einzelpreis, prix, precio, prezzo, prijs")
_RATES = vocabulary("unit, per, rate, mean, average, avg, percent, pct, share, ratio")


def unique_names(headers: list[str]) -> tuple[list[str], list[str]]:
    """Trimmed, non-empty and distinct names for `headers`, and notes on those that changed."""
    tidy = [
        " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", header)).split())
        for header in headers
    ]
    reserved, names, renamed = set(tidy), dict[str, None](), []
    for position, header in enumerate(tidy, 1):
        name = header
        if not header or header in names:
            name = free_name(header or f"column {position}", reserved)
            reserved.add(name)
            renamed += [name] if header else []
        names[name] = None
    notes = []
    if renamed:
        notes.append(f"Repeated column names were numbered: {listed(renamed)}.")
    if "" in tidy and any(tidy):
        notes.append(f"Named {counted(tidy.count(''), 'unnamed column')} by position.")
    return list(names), notes


def free_name(name: str, taken: set[str]) -> str:
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def words(name: str) -> list[str]:
    """The words of `customerID`, `customer_id` or `Customer Id`, in lower case."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def names_an_identifier(name: str) -> bool:
    parts = words(name)
    if not parts or "of" in parts:
        return False
    return parts[-1] in _IDENTIFIER_WORDS or parts[0] == "id"


def names_a_numbering(name: str) -> bool:
    """True of "row" or "order no", which identify rows only if no value repeats."""
    parts = words(name)
    if not parts:
        return name.strip() in ("", "#")
    return parts[-1] in _NUMBERING_WORDS or (len(parts) == 1 and parts[0] in _ROW_WORDS)


def names_an_amount(name: str) -> bool:
    parts = set(map(folded, words(name)))
    return bool(parts & _AMOUNTS) and not parts & _RATES


def names_a_quantity(name: str) -> bool:
    return names_an_amount(name) and not _QUANTITIES.isdisjoint(map(folded, words(name)))


def names_a_price(name: str) -> bool:
    return not _PRICES.isdisjoint(map(folded, words(name)))


def class_likeness(name: str) -> int:
    """2 for a name such as "species", 1 for a vaguer one such as "group", otherwise 0."""
    parts = [word for word in words(name) if word not in ("id", "code", "name", "true")]
    if not parts:
        return 0
    if parts[-1] in _CLASS_WORDS:
        return 2 if len(parts) == 1 else 1
    return int(parts[-1] in _GROUP_WORDS and len(parts) == 1)
