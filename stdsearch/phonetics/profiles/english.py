"""Registers English."""

from stdsearch.phonetics.profile import Profile

PROFILE = Profile(
    code="en",
    name="English",
    implementation="stdsearch.phonetics.english:English",
    sample="The service is warming up",
    sample_term="warming",
    is_spaced=True,
    has_case=True,
    has_morae=False,
    phoneme_classes="AA AH AW AY / IH IY / UH UW ER / AE EH EY / AO OW OY / L R W Y / S Z SH ZH / M N NG",
    decoder="sphinx",
    trigram_threshold=0.24,
    syllable_share=0.57,
)
