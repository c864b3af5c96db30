"""Cuts a query's text into terms and operators. Japanese needs no spaces, and may be typed full-width."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from stdsearch.errors import UsageError

LONGEST_QUERY = 10_000  # characters
_SHOWN = 40  # on either side of a fault

# Each is one character for one, so that places stay as typed.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: " "}
_CLOSERS = {'"': '"', "“": '”“"', "”": '”"', "„": "“”", "「": "」", "『": "』", "｢": "｣", "«": "»"}
_WORD = r"(?<![A-Za-z\d'&-])(?:(?:AND|OR|NOT|BY|ON)(?![A-Za-z\d'&-])|(?:NEAR|BEFORE)(?![A-Za-z'&-]))"
_MEASURED = r"(?<![A-Za-z\d])(?i:NEAR|BEFORE|FIRST|LAST)/"
_MARK = re.compile(
    rf"""(?P<measured>{_MEASURED}(?:\d+(?:\.\d+)?)?(?:[A-Za-z]+|秒|分|語)?)
    | (?P<word>{_WORD}) | (?P<bracket>[()]) | (?P<exact>(?<![A-Za-z\d])=)
    | (?P<quote>[{"".join(_CLOSERS)}]) | (?P<stray>[」』｣»] | && | \|\|)""",
    re.VERBOSE,
)
_SMALL_OPERATOR = re.compile(r"\s(and|or|not|near)\s", re.IGNORECASE)
_MENDS = {"&&": "Write AND.", "||": "Write OR."}


class QuerySyntaxError(UsageError):
    """`position` counts the query's characters from 0, and `cause` ends with the mend."""

    def __init__(self, query: str, position: int, cause: str) -> None:
        super().__init__(query, position, cause)
        self.query, self.position, self.cause = query, position, cause

    def __str__(self) -> str:
        line = "".join(it if it.isprintable() else " " for it in self.query)
        before, after = line[: self.position][-_SHOWN:], line[self.position :][:_SHOWN]
        indent = sum(2 if unicodedata.east_asian_width(it) in "WF" else 1 for it in before)
        return f"Query, character {self.position + 1}: {self.cause}\n  {before}{after}\n  {' ' * indent}^"


@dataclass(frozen=True, slots=True)
class Token:
    """`kind` is "text", "quoted", "end", a bracket, "=" or an operator, whose `text` is then its amount."""

    kind: str
    text: str
    position: int


def tokens_of(query: str) -> Iterator[Token]:
    if len(query) > LONGEST_QUERY:
        raise UsageError(f"A query can have {LONGEST_QUERY:,} characters.")
    narrow, at = query.translate(_NARROW), 0
    while True:
        mark = _MARK.search(narrow, at)
        stop = mark.start() if mark else len(query)
        if text := query[at:stop].strip():
            yield Token("text", text, query.index(text, at))
        if not mark:
            yield Token("end", "", len(query))
            return
        at = mark.end()
        if mark["quote"]:
            text, at = _quoted(query, narrow, stop)
            yield Token("quoted", text, stop)
        elif mark["stray"]:
            mend = _MENDS.get(mark[0], "Take it out, or open the quotation.")
            raise QuerySyntaxError(query, stop, f"{mark[0]} is out of place. {mend}")
        else:
            word, _, amount = mark[0].partition("/")
            yield Token(word.upper(), amount, stop)


def looks_like_query(text: str) -> bool:
    """Whether someone who typed this as one term probably meant more."""
    narrow = text.translate(_NARROW).strip()
    has_operator = re.search(rf"{_MEASURED}|(?<![A-Za-z\d'&-])(?:AND|OR|NOT|NEAR)(?![A-Za-z\d'&-])", narrow)
    is_shouted = narrow.isupper() and narrow.isascii() and " OR " not in narrow and "/" not in narrow
    return bool(has_operator and not is_shouted) or bool(re.match(r"=\S|.*\w\w\*$", narrow))


def reads_as_query(text: str) -> bool:
    """For a box that takes terms and queries alike. Unlike a hint, it must not miss IBM AND AMD."""
    narrow = text.translate(_NARROW).strip()
    for mark in _MARK.finditer(narrow):
        is_inside = mark.start() > 0 and mark.end() < len(narrow)
        opens = mark.start() == 0 and (mark["quote"] or (mark[0] == "NOT" and narrow != "NOT"))
        if opens or mark["measured"] or (is_inside and (mark["word"] or mark[0] in _MENDS)):
            return True
    return looks_like_query(text) or bool(re.search(r"\w\*\)*$", narrow))


def _quoted(query: str, narrow: str, opening: int) -> tuple[str, int]:
    """The text up to the closing mark, and where to go on."""
    closers = _CLOSERS[narrow[opening]]
    found = re.compile(rf"(?:\\.|[^\\{closers}])*+[{closers}]", re.DOTALL).match(narrow, opening + 1)
    if not found:
        raise QuerySyntaxError(query, opening, f"this quotation never ends. Close it with {closers[0]}.")
    return re.sub(r"\\(.)", r"\1", query[opening + 1 : found.end() - 1]), found.end()


def hints_for(term: str, way: str) -> tuple[str, ...]:
    """For a term that is searched literally. `way` names what takes a query."""
    if not looks_like_query(term):
        return ()
    return (f'"{term[:_SHOWN]}" was searched as one term. If it is meant as a query, use {way}.',)


def operator_hint(term: str) -> str | None:
    """For an unquoted term of a query that has no match."""
    if not (found := _SMALL_OPERATOR.search(term.translate(_NARROW))):
        return None
    operator = found[1].upper().replace("NEAR", "NEAR/10s")
    return (
        f'"{term[: 2 * _SHOWN]}" was searched as one phrase, and has no match. Operators are in capitals: '
        f"write {operator}, or quote the phrase."
    )
