from itertools import groupby

import pytest

from stdsearch.formats import TranscriptFile, read_transcripts


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def read(warnings):
    def read(content, name="talk"):
        content = content.encode() if isinstance(content, str) else content
        return read_transcripts(TranscriptFile(name, "asr", "talk", content), warnings.append)

    return read


@pytest.fixture
def words(read):
    """The (text, start, end) of each word in a file that holds one transcript."""

    def words(content, name="talk"):
        [transcript] = read(content, name)
        return [(word.text, word.start, word.end) for word in transcript.words]

    return words


@pytest.fixture
def write(tmp_path):
    def write(name, content="hello", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode(encoding))
        return path

    return write


@pytest.fixture
def script(read):
    """What was read, as `speaker=words / speaker=words`."""

    def script(content, name="a.txt"):
        [transcript] = read(content, name)
        return " / ".join(
            (f"{speaker}=" if speaker else "") + " ".join(word.text for word in words)
            for speaker, words in groupby(transcript.words, lambda word: word.speaker)
        )

    return script
