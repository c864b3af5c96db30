from datetime import datetime

import openpyxl
import pytest

from stdsearch.errors import InputError
from stdsearch.formats import read_lexicon, read_metadata, read_terms
from stdsearch.formats.decoding import decode
from stdsearch.marking.tables import read_marks
from stdsearch.transcript import Term


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv", "Company,Type\nAffimed,competitor\n"),
        ("t.csv", "Company\nAffimed\n"),
        ("t.csv", "Our watchlist\n\nNo.,Category,Brand name\n1,competitor,Affimed\n"),
        ("t.csv", "Drug,Maker\nAffimed,Roche\n"),
        ("t.csv", "会社名,種別\nAffimed,競合\n"),
        ("t.txt", "Company\tType\nAffimed\tcompetitor\n"),
    ],
)
def test_header_and_other_columns_are_neither_terms_nor_pronunciations(write, name, content):
    assert read_terms(write(name, content)) == [Term("Affimed")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Firma,Art\nAffimed,competitor\nMonro,customer\n", "does not look like a pronunciation"),
        ("Firma,Aussprache\nAffimed,affy med\nMonro,mun roe\n", "line 1: .*add a header"),
        ("トヨタ,競合\n日産,顧客\n", "does not look like a pronunciation"),
        ("Company,Sprich\nAffimed,affy med\n", 'column "Sprich" may hold pronunciations'),
        ("affy med,Affimed\nshivawn,Siobhan\n", "readings come before"),
        ("AE F IH M EH D,affimed\n", "readings come before"),
        ("アフィメド,Affimed\nしぶや,渋谷\n", "readings come before"),
    ],
)
def test_columns_that_cannot_be_told_get_a_message(write, content, cause):
    with pytest.raises(InputError, match=cause):
        read_terms(write("t.csv", content))


@pytest.mark.parametrize(
    "pairs",
    [
        [("Nguyen", "win"), ("Siobhan", "shivawn"), ("Affimed", "affy med")],
        [("nginx", "Engine X"), ("AWS", "amazon web services"), ("affimed", "AFF-ee-med")],
        [("会社", "カイシャ"), ("斎藤", "サイトウ")],
        [("customer", None), ("product", None)],
    ],
)
def test_entries_that_merely_look_like_a_header_or_a_swap_are_kept(write, pairs):
    content = "".join(f"{term},{said or ''}\n" for term, said in pairs)
    assert read_terms(write("t.csv", content)) == [Term(*pair) for pair in pairs]


def test_header_puts_swapped_columns_right(write):
    path = write("l.csv", "Spoken form,Company\naffy med,Affimed\n")
    assert read_lexicon(path) == [Term("Affimed", "affy med")]


@pytest.mark.parametrize(
    "written",
    [
        "43184",
        "43,184.00",
        "25-Mar-18",
        "3/25/18",
        "25.03.18",
        "Sunday, March 25, 2018",
        "平成30年3月25日(日)",
    ],
)
@pytest.mark.parametrize("column", ["date", "Call Date"])
def test_date_is_read_as_spreadsheets_show_it(write, column, written):
    table = read_metadata(write("m.tsv", f"id\t{column}\na\t{written}\n"))
    assert table["a"]["date"] == "2018-03-25"


def test_column_settles_short_dates_or_is_refused(write):
    assert read_metadata(write("m.csv", "id,date\na,3/4/18\nb,3/25/18\n"))["a"] == {"date": "2018-03-04"}
    with pytest.raises(InputError, match="ambiguous; write it as 2018-03-04 or 2018-04-03"):
        read_metadata(write("m.csv", "id,date\na,3/4/18\n"))
    with pytest.raises(InputError, match="2018-03-25 or 2025-03-18"):
        read_metadata(write("m.csv", "id,date\n会議,18/03/25\n"))


def test_bad_cell_costs_only_itself(write, warnings):
    content = "id,date,media,team\na,N/A,#N/A,NA\nb,43184.5,,x\n,2018-03-25,,y\n"
    assert read_metadata(write("m.csv", content), warnings.append) == {
        "a": {"team": "NA"},
        "b": {"date": "2018-03-25T12:00:00", "team": "x"},
    }
    assert [warning.split(", ")[1][:6] for warning in warnings] == ["line 2", "line 2", "line 4"]


def test_another_kind_of_date_is_not_the_recordings(write, warnings):
    table = read_metadata(write("m.csv", "id,Due Date\na,2018-03-25\n"), warnings.append)
    assert table == {"a": {"due date": "2018-03-25"}}
    assert 'call it "date"' in warnings[0]


def test_workbook_serves_as_metadata(workbook, warnings):
    calls = [["Calls"], [], [None, "File", "Date", "Title"], [None, 412, datetime(2018, 3, 4), 'a,\n"b"']]
    path = workbook(Notes=[["Ask first"]], Calls=[*calls, [None, "b.wav", "soon"]])
    assert read_metadata(path, warnings.append) == {"412": {"date": "2018-03-04", "title": 'a, "b"'}, "b": {}}
    assert "line 5" in warnings[0]


def test_workbook_serves_as_terms_and_marks(workbook):
    terms = read_terms(workbook(A=[["Acme, Inc."], ["渋谷", "シブヤ"]]))
    assert terms == [Term("Acme, Inc."), Term("渋谷", "シブヤ")]
    [(line, mark)] = read_marks(workbook(A=[["term", "heard", "verdict"], ["Monro", "Monroe", True]]))
    assert (line, mark.term, mark.heard, mark.right) == (2, "Monro", "Monroe", True)


def test_unclear_or_damaged_workbook_is_refused(workbook):
    path = workbook(A=[["Monro"]], B=[["Affimed"]])
    with pytest.raises(InputError, match='"A" and "B" could both be meant'):
        read_terms(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="damaged"):
        read_terms(path)


@pytest.mark.parametrize(
    ("encoding", "texts"),
    [
        ("gbk", "你好/北京/你好世界/今天天气很好/谢谢大家/我们开始开会吧"),
        ("cp949", "안녕/안녕하세요/서울/감사합니다/오늘 회의를 시작합니다/ㅋㅋㅋ"),
        ("cp1251", "Москва/да/да нет/ДА НЕТ/Привет мир"),
        ("big5", "你好/今天天氣很好"),
    ],
)
def test_few_foreign_words_do_not_pass_for_japanese(encoding, texts):
    for text in texts.split("/"):
        with pytest.raises(InputError, match="save the file as UTF-8"):
            decode(f"{text}\n".encode(encoding), "a.txt")


@pytest.mark.parametrize("encoding", ["cp932", "euc_jp"])
@pytest.mark.parametrize(
    "text", ["会議", "山田太郎", "齋藤", "決算説明会", "株式会社", "ｼﾌﾞﾔ", "ﾔﾏﾀﾞ ﾀﾛｳ", "私は", "ええ"]
)
def test_few_japanese_words_are_read(text, encoding):
    assert decode(text.encode(encoding), "a.txt") == text
