"""The files of an archive: the test recordings, among filler."""

import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from benchmarks.accuracy import COLUMNS, PROCESSES, Column
from benchmarks.filler import RECORDING_SECONDS, Filler
from benchmarks.speed.figures import spread
from stdsearch.evaluation.truth import read_references
from stdsearch.formats import Source, read_terms

_WARM_UP_TERMS = 100


@dataclass(frozen=True, slots=True)
class Corpus:
    collections: Path
    name: str
    work: Path

    @property
    def column(self) -> Column:
        return COLUMNS[self.name]

    def terms(self, count: int) -> list[str]:
        return spread(self._terms("test"), count)

    def warm_up(self, count: int) -> list[str]:
        """Terms of the training collection, so that no timed term finds its answer in a cache."""
        timed = set(self.terms(count))
        others = [term for term in self._terms("train") if term not in timed]
        return spread(others, min(count, _WARM_UP_TERMS))

    def tiny(self) -> list[str]:
        """The sources of an archive of one file from each recogniser."""
        return [f"{folder.name}={min(folder.iterdir())}" for folder in self._test_folders()]

    def sources(self, hours: int) -> list[str]:
        """A folder for each recogniser. All the test recordings are there, even if they last longer."""
        folder = self.work / f"files-{hours}"
        if not folder.exists():
            draft = folder.with_suffix(".partial")
            shutil.rmtree(draft, ignore_errors=True)
            self._gather(draft, max(0, round((hours * 3600 - self._test_seconds()) / RECORDING_SECONDS)))
            draft.rename(folder)
        return [str(folder / name) for name in self.column.recognizers]

    def _gather(self, folder: Path, fillers: int) -> None:
        self._write_filler(fillers)
        stems = sorted({path.stem for own in self._test_folders() for path in own.iterdir()})
        for own in self._test_folders():
            (folder / own.name).mkdir(parents=True)
            for path in sorted((self.work / "filler" / own.name).glob("*"))[:fillers]:
                (folder / own.name / path.name).hardlink_to(path)
            # Indexed first, the real speech would win every tie between candidates.
            for path in own.iterdir():
                place = stems.index(path.stem) * fillers // len(stems)
                shutil.copy(path, folder / own.name / f"filler-{place:06}-{path.name}")

    def _write_filler(self, count: int) -> None:
        """Smaller archives share the first files of larger ones."""
        tally = self.work / "filler-count"
        done = int(tally.read_text()) if tally.exists() else 0
        if done < count:
            shares = [range(done + part, count, PROCESSES) for part in range(PROCESSES)]
            with ProcessPoolExecutor(PROCESSES, get_context("spawn")) as pool:
                list(pool.map(self._write, filter(None, shares)))
            tally.write_text(str(count))

    def _write(self, numbers: range) -> None:
        crowds = sorted(self.collections.glob(f"{self.column.language}-crowd-*"))
        filler = Filler(self._collection("train"), self.column.recognizers, self.column.language, crowds)
        filler.write(self.work / "filler", numbers)

    def _test_seconds(self) -> float:
        transcripts = read_references(Source.parse(self._test_folders()[0]))
        return sum(max(word.end or 0 for word in transcript.words) for transcript in transcripts)

    def _test_folders(self) -> list[Path]:
        return [self._collection("test") / "recognizers" / name for name in self.column.recognizers]

    def _terms(self, part: str) -> list[str]:
        return [term.text for term in read_terms(self._collection(part) / "terms.txt")]

    def _collection(self, part: str) -> Path:
        return self.collections / f"{self.column.language}-{part}"
