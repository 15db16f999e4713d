"""The spellings of a missing value, in lower case."""

ANYWHERE = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "<na>", "nat", "?", "\\n", "(null)"}
    | {"#n/a", "#na", "#nv", "#null!", "#div/0!", "#value!", "#ref!", "#num!", "#name?"}
)
# These can be real answers in a column of words: a pain of "None", a grade of "-".
AMONG_NUMBERS = ANYWHERE | frozenset(
    {"none", "nil", "missing", "unknown", "undefined", "not available", "(blank)", "no data"}
    | {"-", "--", "---", "–", "—", ".", "..", "...", "…", ":", "*", "nd", "n.d.", "n/d", "k.a."}
)
