"""Registers Japanese."""

from stdsearch.phonetics.profile import Profile

PROFILE = Profile(
    code="ja",
    name="Japanese",
    implementation="stdsearch.phonetics.japanese:Japanese",
    sample="これから検索の準備をします",
    sample_term="検索",
    is_spaced=False,
    has_case=False,
    has_morae=True,
    moraic_consonants=frozenset({"N", "cl"}),
    # Five vowels, and three kinds of consonant with a place of their own in a syllable.
    phoneme_classes="a / i / u / e / o / y ky gy ty dy ny hy by py my ry / cl / N",
    decoder="julius",
    trigram_threshold=0.11,  # It has few syllables, so many more words lie within a given distance of a term.
    syllable_share=0.75,  # Its syllables are short, so each saves few arcs.
)
