"""What the writing or the very sound settles, from a typed term to the verdict."""

import pytest

from stdsearch import Archive
from tests.samples import ctm, write


def _pairs(text):
    return [
        tuple(side.strip() for side in pair.split("="))
        for pair in text.replace("\n", ";").split(";")
        if pair.strip()
    ]


NOTATIONS = _pairs("""
    25 = twenty five; 105 = one hundred and five; 2,500 = twenty five hundred; 1,000,000 = one million
    3.14 = three point one four; 2.5 billion = two and a half billion; 42nd = forty second
    0.5 = zero point five
    1984 = nineteen eighty four; 2005 = two thousand five; 2021 = twenty twenty one; 1990s = nineteen nineties
    June 30 = June thirtieth; 4 July = July 4th; Sept. 11 = September eleventh; 2020-03-09 = March ninth 2020
    3:30 pm = three thirty p.m.; 9am = nine a m; 10:00 = ten o'clock; 7:05 = seven oh five
    $40 = forty dollars; €3bn = three billion euros; ¥500 = five hundred yen; $1.2M = $1.2 million
    $0.35 = thirty five cents; $6.75 = six dollars and seventy five cents; 12.5% = twelve point five per cent
    15 km = fifteen kilometres; 20mg = twenty milligrams; 60 mph = sixty miles per hour
    50 bps = 50 basis points
    32°F = thirty two degrees Fahrenheit; 3/4 = three quarters; 24/7 = twenty four seven; -8 = minus eight
    Phase III = phase three; World War II = World War 2; Henry VIII = Henry the eighth; Type I = type one
    H1N1 = H one N one; 4K = four K; 8-K = eight K; P2P = P to P; COVID-19 = covid nineteen; MP3 = M P three
    A320 = A three twenty; FY21 = FY twenty one; 403(b) = four oh three B; 3M = three M; #1 = number one
    C# = C sharp; C++ = C plus plus; P&L = P and L; AT&T = A T and T; Barnes & Noble = Barnes and Noble
    sam@acme.org = sam at acme dot org; Disney+ = Disney plus; IBM = I.B.M.; U.K. = UK
    Mr. Patel = mister Patel; Dr Okafor = Doctor Okafor; St. Louis = Saint Louis; Acme Ltd = Acme Limited
    healthcare = health care; e-commerce = ecommerce; cyber security = cybersecurity; PayPal = pay pal
    USD 5 million = $5 million; Dr = doctor; Elm St = Elm Street; 6-9 = six to nine; 250k = 250,000
    room 007 = room double oh seven; 8000 = eight triple zero
    1-800-555-0142 = one eight hundred five five five zero one four two
""")
FOUND_ONLY_BY_SOUND = {
    *("$6.75", "P2P", "room 007", "8000", "1-800-555-0142", "March ninth 2020", "three quarters"),
    *("minus eight", "M P three", "number one", "C plus plus", "A T and T", "Barnes and Noble"),
    *("sam at acme dot org", "Disney plus", "one eight hundred five five five zero one four two"),
}
HOMOPHONES = _pairs("""
    Bret = Brett; Geoff = Jeff; Lyft = lift; Stephen = Steven; Kathy = Cathy; Shawn = Sean; Flickr = flicker
    GAAP = non gap; Philips = Phillips; Monro = Monroe; Kristin = Kristen
""")
OTHERS = _pairs("""
    25 = twenty five hundred; 25 = $25.5; 25 = one hundred twenty five; 25 = twenty twenty five; 25 = 25th
    20 = twenty five; 5 = 2.5; 90 = nineteen ninety; 15 = fifty; 1991 = 1990; 2019 = twenty eighteen
    30% = 30 people; 30% = $30.7 million; 30% = 13%; thirty percent = 130%; $40 = €40; $40 = $40 million
    $5.5 million = $5.5 billion; 15 km = 15 kg; 3 pm = 3 am; July 1 = June 1st; July 1 = July 21st
    Q3 = Q2; 10-K = 10-Q; 5G = four G; Phase 3 = phase II; Phase 1 = phase I think; 3 = Q3
    C++ = C; C# = C++; C sharp = vitamin C; C = C++; U.S. = us; therapist = the rapist
    Mr Smith = Mrs. Smith; Dr = drive; fig = figure; World War II = World War I ended; 25 = two, five
    secured = unsecured; unsecured = secured; regulated assets = unregulated assets; legal = illegal
    recurring revenue = non-recurring revenue; profit = nonprofit; art = party; Ford = affordable
    Lena = stolen apples
""")
CASES = sorted({written for pair in NOTATIONS for written in pair} | {it for _, it in HOMOPHONES + OTHERS})


def _said(text):
    return f"well we mentioned {text} during that meeting"


def _index(archive, folder, **recognizers):
    for name, texts in recognizers.items():
        write(folder / name / "all.ctm", "".join(ctm(key, _said(text)) for key, text in texts.items()))
    archive.index([folder / name for name in recognizers], processes=1)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rulings")
    cases = {f"r{number}": text for number, text in enumerate(CASES)}
    with Archive(folder / "store.db") as archive:
        one = cases | {"common": "right", "agreed": "Q7", "disputed": "77%"}
        _index(archive, folder, one=one, two={"agreed": "Q seven", "disputed": "77"})
        yield archive


def _best(archive, term, recording, **options):
    return next(iter(archive.search(term, recording=recording, all=True, **options)), None)


def _hit(archive, term, written, **options):
    return _best(archive, term, f"r{CASES.index(written)}", **options)


@pytest.mark.parametrize(("term", "written"), [*NOTATIONS, *(pair[::-1] for pair in NOTATIONS)])
def test_another_notation_is_the_term(archive, term, written):
    hit = _hit(archive, term, written)
    assert hit and hit.match and hit.score == (0.9999 if term in FOUND_ONLY_BY_SOUND else 1)


@pytest.mark.parametrize(("term", "written"), HOMOPHONES)
def test_what_sounds_identical_is_a_match(archive, term, written):
    assert _hit(archive, term, written).match


@pytest.mark.parametrize(("term", "written"), OTHERS)
def test_what_says_something_else_is_no_match(archive, term, written):
    hit = _hit(archive, term, written)
    assert not hit or (not hit.match and hit.score < 0.05)


def test_a_very_common_homophone_is_offered_but_no_match(archive):
    hit = _best(archive, "Wright", "common")
    assert not hit.match and hit.score > 0.05


def test_recognizers_that_differ_only_in_notation_are_certain(archive):
    assert _best(archive, "Q7", "agreed").score == 1


def test_one_recognizer_is_enough_for_a_match_but_not_for_certainty(archive):
    hit = _best(archive, "77%", "disputed")
    assert hit.match and hit.score < 1


def test_other_methods_do_not_take_a_bare_letter_for_a_notation(archive):
    hit = _hit(archive, "C sharp", "vitamin C", method="network")
    assert not hit or not hit.match


def test_a_homophone_is_reached_behind_longer_words_that_hold_its_sounds(tmp_path):
    crowd = {f"{letter}{number}": "uplifting" for letter in "az" for number in range(100)}
    with Archive(tmp_path / "store.db") as archive:
        _index(archive, tmp_path, one=dict(sorted((crowd | {"m": "lift"}).items())))
        assert [hit.recording for hit in archive.search("Lyft")] == ["m"]
