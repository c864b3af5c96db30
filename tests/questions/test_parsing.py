"""The text of a query."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch import QuerySyntaxError, Said, UsageError, Written, parse_query
from stdsearch.query.tokens import looks_like_query

a, b, c = Said("a"), Said("b"), Said("c")


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("supply chain", Said("supply chain")),
        ("research and development", Said("research and development")),
        ("AT&T OR R-AND-D OR ORACLE", Said("AT&T") | Said("R-AND-D") | Said("ORACLE")),
        ('"Siobhan|shuh-VAWN"', Said("Siobhan", "shuh-VAWN")),
        ('="supply chain" OR hydro*', Written("supply chain") | Written("hydro", is_prefix=True)),
        ("a OR b AND NOT c", a | (b & ~c)),
        ("(a OR b) NOT c", (a | b) & ~c),
        ("a NEAR/10s b AND c", a.near(b, seconds=10) & c),
        ("a near/5 (b OR c)", a.near(b | c, words=5)),
        ("a NOT NEAR/1.5m b", a.not_near(b, seconds=90)),
        ("NOT a BEFORE/0 b", ~a.before(b, words=0)),
        ('NOT a BY "Speaker 1" FIRST/30s', ~a.by("Speaker 1").first(30)),
        ("(a OR b) ON left LAST/1m", a.on("left").last(60) | b.on("left").last(60)),
        ("解約AND（返金ＯＲ「A OR B」）", Said("解約") & (Said("返金") | Said("A OR B"))),
        ("解約ＮＥＡＲ／１０秒“他社”", Said("解約").near(Said("他社"), seconds=10)),
        ("水素＊　AND　＝『東京』", Written("水素", is_prefix=True) & Written("東京")),
        (r'"say \"no\""', Said('say "no"')),
    ],
)
def test_text_is_read_as_the_tree_and_written_back(text, tree):
    assert parse_query(text) == parse_query(str(tree)) == tree


@pytest.mark.parametrize(
    ("text", "position", "mend"),
    [
        ("", 0, "Add one"),
        ("a AND", 5, "Add one"),
        ("a AND OR b", 6, '"OR"'),
        ("(a OR b", 0, "Add )"),
        ("a OR b)", 6, "add ("),
        ('a AND "b', 6, 'Close it with "'),
        ("「解約", 0, "」"),
        ('"a" "b"', 4, "Put AND or OR"),
        ('"a" and "b"', 4, "Write AND"),
        ("a && b", 2, "Write AND"),
        ("a NEAR b", 2, "NEAR/10s"),
        ("a NEAR/10h b", 2, "NEAR/10s"),
        ("a FIRST/30", 2, "FIRST/30s"),
        ("a BY", 2, "BY agent"),
        ("a BY x BY y", 7, "two speakers"),
        ("hy*dro", 2, "hydro*"),
        ("*", 0, "no letter"),
        ("(a AND b) NEAR/5 c", 10, "no one place"),
        ("(" * 500 + "a", 32, "nested 32"),
        ("NOT " * 500 + "a", 128, "nested 32"),
    ],
)
def test_syntax_error_points_at_its_place_and_suggests_the_mend(text, position, mend):
    with pytest.raises(QuerySyntaxError) as error:
        parse_query(text)
    assert (error.value.position, mend in error.value.cause) == (position, True)


def test_pointer_stands_under_wide_characters():
    with pytest.raises(QuerySyntaxError) as error:
        parse_query("解約 NEAR 返金")
    assert str(error.value).splitlines()[1:] == ["  解約 NEAR 返金", "       ^"]


@pytest.mark.parametrize("text", [" OR ".join(["a"] * 201), " NEAR/1 ".join(["a"] * 900), "a" * 10_001])
def test_query_past_the_limits_is_refused(text):
    with pytest.raises(UsageError, match="query can"):
        parse_query(text)


@given(st.lists(st.sampled_from([*'ab ()"=*|\\「」/5s', "AND", "NOT", "NEAR", "BY", "LAST/"]), max_size=12))
def test_any_text_is_a_query_or_a_usage_error(pieces):
    try:
        query = parse_query("".join(pieces))
    except UsageError:
        return
    assert parse_query(str(query)) == query


def test_pythons_own_and_is_refused():
    with pytest.raises(UsageError, match="&"):
        _ = a and b


def test_only_what_has_operators_looks_like_a_query():
    assert all(
        map(looks_like_query, ["A OR B", "hydro*", "解約AND返金", '="a b"', "a NEAR/5 b", "NOT cancel"])
    )
    assert not any(map(looks_like_query, ["R and D", "JOHNSON AND JOHNSON", "ORACLE", "C*", "Stand By Me"]))
