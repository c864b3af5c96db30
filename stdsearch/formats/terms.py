"""Term lists and lexicons."""

import re
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats import columns
from stdsearch.formats.files import printable
from stdsearch.formats.jsondata import looks_like_json
from stdsearch.formats.nist import Keyword, looks_like_xml, parse_kwlist
from stdsearch.formats.tables import Row, Table, heading, read_table, separators, split_rows
from stdsearch.transcript import Term

_ADD_HEADER = 'add a header row with "term" and, over any pronunciations, "pronunciation"'


def read_terms(path: Path | str) -> list[Term]:
    """Terms, each with an optional pronunciation, in order and without repeats."""
    return list(dict.fromkeys(keyword.term for keyword in read_keywords(path)))


def read_keywords(path: Path | str) -> list[Keyword]:
    """The terms of a list, a table or a NIST kwlist, with their ids."""
    table = read_table(Path(path), _is_header)
    if looks_like_xml(table.text):
        return parse_kwlist(table.text, printable(path))
    return [Keyword.of(term) for term in _parse(table, Path(path), pronounced=False)]


def read_lexicon(path: Path | str) -> list[Term]:
    """Words with their pronunciations. A word may have several, one a line."""
    return _parse(read_table(Path(path), _is_header), Path(path), pronounced=True)


def _parse(table: Table, path: Path, *, pronounced: bool) -> list[Term]:
    file, text = printable(path), table.text
    if looks_like_json(text) or looks_like_xml(text) or text.lstrip().startswith("{\\rtf"):
        raise InputError(file, "expected plain text or CSV, with one term a line")
    is_table = table.is_sheet or path.name.lower().removesuffix(".gz").endswith((".csv", ".tsv"))
    if table.is_sheet:
        rows = split_rows(text, "\t", file)
    else:
        rows = _table_rows(text, file) if is_table else _list_rows(text)
    # With its space, because "#MeToo" is a term.
    rows = [row for row in rows if not row.cell(0).startswith("# ")]
    header = _header(rows, is_table=is_table)
    term_column, pronunciation_column = (0, 1) if header is None else _columns(header)
    if header is not None:
        rows = [row for row in rows if row.line > header.line and row.cells != header.cells]
        if pronunciation_column is None:
            _check_unread_columns(header, rows, term_column, file)
    terms = []
    for row in rows:
        place = f"line {row.line}"
        if len(row.cells) > (
            2 if header is None else max(len(header.cells), (pronunciation_column or 0) + 1)
        ):
            cause = (
                f'{len(row.cells)} columns; quote the term, or add a header with "term" and "pronunciation"'
            )
            raise InputError(file, cause, place)
        term, pronunciation = (" ".join(row.cell(at).split()) for at in (term_column, pronunciation_column))
        if not term:
            raise InputError(file, "the term is missing", place)
        if pronounced and not pronunciation:
            raise InputError(file, f'"{term}" has no pronunciation; add it after a tab or "|"', place)
        if pronunciation and not any(map(str.isalpha, pronunciation)):
            raise InputError(file, f'"{pronunciation}" is not a pronunciation of "{term}"', place)
        terms.append(Term(term, pronunciation or None))
    if header is None:
        # After a "|", the user has said that a pronunciation follows, however odd it is.
        _check_unnamed_columns(rows, file, is_declared=not is_table and "\t" not in text)
    return list(dict.fromkeys(terms))


def _check_unnamed_columns(rows: list[Row], file: str, *, is_declared: bool) -> None:
    """Without a header the second column is taken for pronunciations, so it must look like them."""
    rows = [row for row in rows if row.cell(1)]
    pairs = [(row.cell(0), row.cell(1)) for row in rows]
    if columns.are_swapped(pairs):
        cause = 'the readings come before the terms; swap the columns, or add a header "reading" and "term"'
        raise InputError(file, cause)
    if is_declared or len(pairs) < 2:
        return
    odd = [row for row in rows if columns.could_be_said(*row.cells[:2]) is False]
    capitals = [row for row in rows if row.cell(1)[0].isupper()]
    opens_with_header = odd[:1] == rows[:1] == capitals
    if opens_with_header or columns.mostly_said(pairs) is False:
        cause = f'"{odd[0].cell(1)}" does not look like a pronunciation of "{odd[0].cell(0)}"; {_ADD_HEADER}'
        raise InputError(file, cause, f"line {odd[0].line}")


def _check_unread_columns(header: Row, rows: list[Row], term: int, file: str) -> None:
    """Pronunciations under a heading that is not understood must not be lost without a word."""
    for at, name in enumerate(header.cells):
        if at == term or columns.names_other(name) or columns.names_term(name):
            continue
        pairs = [(row.cell(term), row.cell(at)) for row in rows if row.cell(at) not in ("", row.cell(term))]
        if columns.mostly_said(pairs):
            cause = f'column "{name}" may hold pronunciations; call it "pronunciation", or else "note"'
            raise InputError(file, cause, f"line {header.line}")


def _list_rows(text: str) -> list[Row]:
    lines = enumerate(text.split("\n"), 1)
    rows = [
        Row(number, re.split(r"\s*[\t|｜][\s|｜]*", line.strip().rstrip("|｜ \t"))) for number, line in lines
    ]
    return [row for row in rows if any(row.cells)]


def _table_rows(text: str, file: str) -> list[Row]:
    def fit(separator: str) -> tuple[bool, bool, int]:
        rows = split_rows(text, separator, file, strict=False)
        header = _header(rows, is_table=True)
        divided = sum(separator in line for line in text.split("\n"))
        # A spreadsheet puts the separator on every row. On only some, it may be a term's own.
        everywhere = divided >= len(rows) and (separator == "\t" or not is_tsv)
        return bool(header and len(header.cells) > 1), everywhere, divided if separator in expected else 0

    is_tsv = ".tsv" in file.lower()[-7:]
    expected = "\t|" if is_tsv else "\t,;|"
    candidates = separators(text)
    separator = max(candidates, key=fit)
    if len(candidates) > 1 and not any(fit(separator)):
        separator = "\t" if is_tsv else ","
    rows = split_rows(text, separator, file)
    # In a list typed by hand, "Acme, Inc." may be one term or a term and its pronunciation.
    if separator in ",;" and not any(fit(separator)[:2]):
        for row in rows:
            if len(row.cells) > 1 and f"{row.cells[0]}{separator} {row.cells[1]}" in text:
                cause = f'the "{separator}" is ambiguous; quote the whole term, or add a header row'
                raise InputError(file, cause, f"line {row.line}")
    return rows


def _header(rows: list[Row], *, is_table: bool) -> Row | None:
    """The row that names the columns. Titles may stand above one that is unmistakable."""
    for index, row in enumerate(rows[:10]):
        if _is_header(row) and (is_table or len(row.cells) > 1):
            return row
        if is_table and index == 0 and not any(map(_is_header, rows[1:10])) and _may_be_header(row):
            return row
    return None


def _is_header(row: Row) -> bool:
    if {"term", "terms", "keywords"} & set(map(heading, row.cells)) and not _is_entry(row):
        return True
    named = [
        cell
        for cell in row.cells
        if columns.names_term(cell) or columns.names_pronunciation(cell) or columns.names_other(cell)
    ]
    # "Product,name" is a header, but "Affimed,competitor" is not.
    return len(set(named)) > 1 and any(map(columns.names_term, named)) and not _is_entry(row)


def _may_be_header(row: Row) -> bool:
    if len(row.cells) == 1:  # In lower case, "customer" is more likely the first term.
        name = row.cell(0)
        return heading(name) in columns.TERM or (columns.names_term(name) and not name.islower())
    if columns.names_pronunciation(row.cell(0)) or columns.names_pronunciation(row.cell(1)):
        return not _is_entry(row)
    is_named = columns.TERM & set(map(heading, row.cells))
    return bool(is_named) or (columns.names_term(row.cell(0)) and not _is_entry(row))


def _is_entry(row: Row) -> bool:
    """A word such as 会社 with its own reading is no header."""
    said = row.cell(1)
    if len(row.cells) != 2 or columns.names_pronunciation(said) or columns.names_other(said):
        return False
    return not columns.names_term(said) and columns.could_be_said(row.cell(0), said) is True


def _columns(header: Row) -> tuple[int, int | None]:
    def preference(at: int) -> tuple[bool, ...]:
        name = header.cells[at]
        is_general = heading(name) in columns.TERM
        return (
            heading(name) != "term",
            not is_general,
            not columns.names_term(name),
            columns.names_other(name),
        )

    places = range(len(header.cells))
    said = next((at for at in places if columns.names_pronunciation(header.cells[at])), None)
    return min((at for at in places if at != said), key=preference, default=0), said
