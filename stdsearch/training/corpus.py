"""What a model is trained on."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from stdsearch.archive import Archive
from stdsearch.errors import StdsearchError, UsageError
from stdsearch.evaluation import timed_references
from stdsearch.evaluation.truth import Concordance
from stdsearch.formats import Source
from stdsearch.indexing.batches import Copy, Input
from stdsearch.models import Model
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.stores.packing import pack
from stdsearch.stores.protocol import Entry, Origin, Stored, new_revision
from stdsearch.training.examples import Lesson
from stdsearch.training.terms import draw_terms
from stdsearch.transcript import Recording, Term, Transcript


@dataclass(frozen=True, slots=True)
class Corpus:
    """Recordings in one language, with their references and the user's terms.

    The `crowd` is other speech, correctly written, among which they are searched.
    """

    language: Language
    lexicon: Lexicon
    recordings: Sequence[Recording]
    references: Sequence[Transcript]
    terms: Sequence[Term]
    crowd: Sequence[Recording] = ()

    @classmethod
    def of(cls, archive: Archive, reference: str | Path, terms: Sequence[Term], code: str | None) -> "Corpus":
        references = timed_references(archive, Source.parse(Path(reference)))
        stored = archive.stored({it.recording for it in references})
        codes = sorted({it.entry.language for it in stored.values()})
        if len(codes) != 1 if code is None else code not in codes:
            raise UsageError(f"The references are in {' and '.join(codes)}. Choose one with --language.")
        language = language_for(code or codes[0])
        recordings = [
            replace(it.recording(), language=language.code)
            for _, it in sorted(stored.items())
            if it.entry.language == language.code
        ]
        return cls(language, archive.lexicon(), recordings, references, terms).part(recordings)

    def part(self, recordings: Sequence[Recording]) -> "Corpus":
        names = {recording.id for recording in recordings}
        return replace(
            self, recordings=recordings, references=[it for it in self.references if it.recording in names]
        )

    def heard_by(self, recognizers: Sequence[str]) -> "Corpus":
        """As some of the recognisers heard it; all of them, if none is named."""
        recordings = [
            replace(it, transcripts=tuple(own for own in it.transcripts if own.recognizer in recognizers))
            for it in self.recordings
        ]
        return replace(self, recordings=recordings) if recognizers else self

    def lessons(self, drawn: int) -> list[Lesson]:
        concordance = Concordance(self.references, self.language.separator)
        given = {term.text.lower() for term in self.terms}
        others = [
            Term(text) for text in draw_terms(self.references, self.language, drawn) if text not in given
        ]
        return [
            Lesson(term, concordance.find(term.text), term.text.lower() in given)
            for term in [*self.terms, *others]
        ]

    @contextmanager
    def indexed(self, recognizers: Sequence[str] = (), model: Model | None = None) -> Iterator[Archive]:
        """A temporary archive of these recordings, as some of the recognisers heard them, or all."""
        with (
            TemporaryDirectory(prefix="stdsearch-") as folder,
            Archive(Path(folder, "training.db"), models=[model] if model else []) as archive,
        ):
            archive.add_pronunciations(self.lexicon)
            recordings = [*self.heard_by(recognizers).recordings, *self.crowd]
            report = archive.add(_input(it) for it in recordings if it.transcripts)
            if report.failures:
                raise StdsearchError(report.failures[0].message)
            yield archive


def _input(recording: Recording) -> Input:
    origins = [Origin(it.recognizer, recording.id, None) for it in recording.transcripts]
    entry = Entry(recording.id, new_revision(), recording.language or "", True, {}, origins, (), 0, 0, 0)
    return Input(recording.id, (), copy=Copy(Stored(entry, pack(recording.transcripts)), overwrites=True))
