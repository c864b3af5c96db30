"""From a recording to its segments."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from stdsearch.network.channels import group_by_channel
from stdsearch.network.crosstalk import in_one_order
from stdsearch.network.hypothesis import hypotheses
from stdsearch.network.segment import Segment, Track, cut
from stdsearch.network.stretches import stretches
from stdsearch.network.transition import Network, merge
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Recording


def build_networks(
    recording: Recording, language: Language, lexicon: Lexicon
) -> Iterator[tuple[Track, Network]]:
    """A network for each channel on which something was said."""
    for channel, transcripts in group_by_channel(recording.transcripts).items():
        rows = [row for it in in_one_order(transcripts) for row in hypotheses(it, language, lexicon)]
        if rows:
            yield Track(recording.id, channel, language.code), merge(rows, language)


def build_segments(recording: Recording, language: Language, lexicon: Lexicon) -> list[Segment]:
    networks = build_networks(recording, language, lexicon)
    return [segment for track, network in networks for segment in cut(network, track)]


def build_by_stretch(
    recording: Recording, language: Language, build: Callable[[Recording, Language], list[Segment]]
) -> list[Segment]:
    """Builds each stretch in its own language. Bins and letters count on, so every place has its own id."""
    parts = stretches(recording, language.code)
    if len(parts) == 1:
        return build(parts[0][1], language_for(parts[0][0]))
    segments: list[Segment] = []
    reached: dict[str | None, tuple[int, int]] = {}
    for code, part in parts:
        if built := build(part, language_for(code)):
            channel = built[0].track.channel
            bins, letters = reached.get(channel, (0, 0))
            segments += [
                replace(it, first_bin=bins + it.first_bin, letters_before=letters + (it.letters_before or 0))
                for it in built
            ]
            last = segments[-1]
            written = (last.letters_before or 0) + last.letters_up_to(last.cells.shape[1])[0]
            reached[channel] = last.stop_bin, written + 1
    return segments
