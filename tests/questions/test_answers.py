"""Queries and counts equal a naive evaluation over the hits of single terms, on every store."""

import random
from collections import Counter

import pytest

from stdsearch import Archive, Said, Written
from stdsearch.query.tree import And, Near, Not, Or, Scope
from tests.network.speech import VOCABULARY
from tests.samples import write, write_words

TERMS = ["Nordex", "Liechtenstein", "cancel", "refund"]
NAMES = [f"r{number}" for number in range(10)]
FIELDS = {
    name: {"date": f"2024-0{1 + number % 3}-1{number}", "queue": ["sales", "Sales", "support"][number % 3]}
    for number, name in enumerate(NAMES[:-1])
}


@pytest.fixture(scope="module")
def drawn(new_address, tmp_path_factory):
    """With each term's hits. Word number N is said at second N."""
    generator, folder = random.Random(0), tmp_path_factory.mktemp("drawn") / "asr"
    for name in NAMES:
        pool = [*VOCABULARY[10:40], *generator.sample([*TERMS, "lichtenstine"], 3)]
        words = generator.choices(pool, k=generator.randint(20, 200))
        write_words(folder / f"{name}.jsonl", " ".join(words), speaker=generator.choices("xy", k=len(words)))
    with Archive(new_address()) as archive:
        archive.index(folder, metadata=FIELDS, language="en", processes=1)
        yield archive, {term: archive.search(term, limit=None) for term in TERMS}


def random_places(generator, depth):
    kind = generator.choice(["term", "or", "near", "near"] if depth else ["term"])
    if kind == "term":
        scope = generator.choice([Scope(), Scope(), Scope(speaker="x"), Scope(first=30), Scope(last=25)])
        return Said(generator.choice(TERMS), scope=scope)
    left, right = random_places(generator, depth - 1), random_places(generator, depth - 1)
    how = generator.choice([0, 3, 12]), generator.choice(["seconds", "words"])
    return (
        left | right if kind == "or" else Near(left, right, *how, *(generator.random() < 0.3 for _ in "ab"))
    )


def random_query(generator, depth):
    kind = generator.choice(["places", "and", "or", "not"] if depth else ["places"])
    if kind == "places":
        return random_places(generator, generator.randint(0, 2))
    left, right = random_query(generator, depth - 1), random_query(generator, depth - 1)
    return {"and": left & right, "or": left | right, "not": ~left}[kind]


def naive(node, hits, length):
    """The groups of hits that satisfy a node in one recording, or None."""
    if isinstance(node, Said):
        scope = node.scope
        return [
            [hit]
            for hit in hits[node.text]
            if scope.speaker in (None, hit.speaker)
            and hit.start <= (scope.first or length)
            and hit.end >= length - (scope.last or length)
        ] or None
    parts = [naive(part, hits, length) for part in node.children]
    if isinstance(node, Not):
        return [] if parts[0] is None else None
    if isinstance(node, And | Or):
        held = [part for part in parts if part is not None]
        is_met = len(held) == len(parts) if isinstance(node, And) else held
        return [group for part in held for group in part] if is_met else None

    def extent(group):
        start, end = min(hit.start for hit in group), max(hit.end for hit in group)
        return (start, end) if node.unit == "seconds" else (int(start + 0.01), int(end - 0.01) + 1)

    def is_close(one, other):
        (start, end), (other_start, other_end) = extent(one), extent(other)
        is_in_order = not node.is_ordered or (start < other_start and end <= other_end)
        is_other = {hit.id for hit in one} != {hit.id for hit in other}
        return (
            is_in_order and is_other and max(start, other_start) - min(end, other_end) <= node.distance + 1e-6
        )

    left, right = (part or [] for part in parts)
    if node.is_negated:
        return [one for one in left if not any(is_close(one, other) for other in right)] or None
    return [one + other for one in left for other in right if is_close(one, other)] or None


@pytest.mark.parametrize("seed", range(3))
def test_random_queries_and_counts_equal_a_naive_evaluation(drawn, seed):
    (archive, hits), generator, sizes = drawn, random.Random(seed), set()
    for _ in range(8):
        query, expected = random_query(generator, 2), {}
        for entry in archive.recordings():
            own = {term: [hit for hit in hits[term] if hit.recording == entry.id] for term in TERMS}
            if (groups := naive(query, own, entry.seconds)) is not None:
                expected[entry.id] = {hit.id: hit for group in groups for hit in group}
        found = archive.query(str(query), limit=None)
        assert {it.recording: {hit.id: hit for hit in it.hits} for it in found} == expected, str(query)
        counts = archive.count(query, "month", "queue", "speaker", "term")
        every = [hit for own in expected.values() for hit in own.values()]
        assert (counts.recordings, counts.hits, counts.total) == (len(expected), len(every), len(NAMES))
        months = Counter(FIELDS.get(name, {}).get("date", "")[:7] or None for name in expected)
        assert [(it.key, it.recordings, it.total) for it in counts.groups["month"]] == [
            (key, months[key], 3 if key else 1) for key in ("2024-01", "2024-02", "2024-03", None)
        ]
        queues = Counter(hit.metadata.get("queue", "").lower() or None for hit in every)
        by_key = {
            "queue": queues,
            **{key: Counter(getattr(hit, key) for hit in every) for key in ("speaker", "term")},
        }
        for key, right in by_key.items():
            assert {it.key: it.hits for it in counts.groups[key] if it.hits} == right
        sizes.add(len(expected))
    assert len(sizes) > 2


def test_pages_and_stream_give_the_whole_list(drawn):
    archive, query = drawn[0], "cancel OR NOT refund"
    whole, pages = archive.query(query, limit=None), [archive.query(query, limit=2)]
    while pages[-1].next:
        pages.append(archive.query(query, limit=2, after=pages[-1].next))
    assert [it for page in pages for it in page] == [*archive.stream_query(query)] == whole
    assert {page.total for page in pages} == {len(whole)} != {0}
    in_sales = [it for it in whole if it.metadata.get("queue", "").lower() == "sales"]
    assert archive.query(query, where={"queue": "sales"}) == in_sales


def test_written_terms_and_prefixes_go_by_the_letters(archive, tmp_path):
    def found(query):
        return [hit.heard for match in archive.query(query) for hit in match.hits]

    write_words(
        tmp_path / "asr/a.jsonl", "our Hydrogen and hydro-power and anhydrous Brett Bret use C and C++"
    )
    write_words(tmp_path / "asr/b.jsonl", "東京都 と 京都 の 水素 は 炭化水素 では ない")
    archive.index(tmp_path / "asr", processes=1)
    assert found("hydro*") == ["Hydrogen", "hydro-power"]
    assert found('"our hyd"*') == ["our Hydrogen"]
    assert (found("Bret"), found('="bret"'), found(Written("C++"))) == (["Brett", "Bret"], ["Bret"], ["C++"])
    assert found("東京*")[0].startswith("東京")
    assert (found("素*"), found('="京都"')) == ([], ["京都"])


def test_condition_that_cannot_apply_says_so_and_decides_nothing(archive, tmp_path):
    write(tmp_path / "asr/untimed.txt", "please cancel the order and refund it")
    write(tmp_path / "asr/other.txt", "the weather is fine this morning")
    archive.index(tmp_path / "asr", processes=1)
    for query, names, lacks in [
        ("cancel NEAR/10s refund", [], "times"),
        ("NOT cancel FIRST/30s", ["other"], "times"),
        ("NOT cancel ON left", ["other"], "channels"),
        ("cancel FIRST/30s OR refund", ["untimed"], None),
        ("cancel NEAR/3 refund", ["untimed"], None),
        ("cancel NEAR/2 refund", [], None),
    ]:
        found = archive.query(query)
        assert [it.recording for it in found] == names, query
        assert [f"1 recording has no {lacks}" in it for it in found.warnings] == [True] * bool(lacks), query
    assert 'No recording has "queue"' in archive.count("cancel", "queue").warnings[0]
