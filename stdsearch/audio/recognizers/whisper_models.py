"""Finding a Whisper model: on disk, in the cache, or on the Hugging Face hub."""

import json
import logging
import os
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from stdsearch.audio.recognizers.engines import RecognizerError
from stdsearch.errors import UsageError

SIZES = ("tiny", "base", "small", "medium", "large-v2", "large-v3", "large-v3-turbo")
_ENGLISH_SIZES = tuple(f"{size}.en" for size in SIZES[:4])
_ALIASES = {"large": "large-v3", "turbo": "large-v3-turbo"}
_REPOSITORY = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)
_ENGLISH_VOCABULARY = 51_864


@dataclass(frozen=True, slots=True)
class Model:
    """`source` is a folder, or the name of a repository on the hub."""

    source: Path | str

    @classmethod
    def parse(cls, text: str) -> "Model":
        if (size := _ALIASES.get(text, text)) in (*SIZES, *_ENGLISH_SIZES):
            return cls(f"openai/whisper-{size}")
        folder = Path(text).expanduser() if text.startswith("~/") else Path(text).absolute()
        if folder.is_dir():
            for name in ("config.json", "tokenizer.json"):
                if not (folder / name).is_file():
                    raise UsageError(f"{text} is not a whole Whisper model: it has no {name}.")
            return cls(folder.resolve())
        # models/mine is a mistyped folder if models is there, and its name is not for the hub to see.
        if _REPOSITORY.fullmatch(text) and not folder.parent.is_dir():
            return cls(text)
        raise UsageError(
            f'"{text}" is not a folder, a Hugging Face repository or a size of Whisper ({", ".join(SIZES)}).'
        )

    @property
    def name(self) -> str:
        name = Path(self.source).name
        return name if "whisper" in name.lower() else f"whisper-{name}"

    @property
    def is_english_only(self) -> bool:
        if isinstance(self.source, Path):
            with suppress(OSError, ValueError, AttributeError):
                config = json.loads((self.source / "config.json").read_bytes())
                return config.get("vocab_size") == _ENGLISH_VOCABULARY or config.get("lang_ids") == []
        return self.name.endswith(".en")

    def prepared(self) -> Path:
        """A folder that CTranslate2 can load. Only the first call on a machine downloads and converts."""
        from filelock import FileLock

        if isinstance(self.source, Path) and (self.source / "model.bin").is_file():
            return self.source
        folder = _cache() / "whisper" / self._key()
        if folder.is_dir():
            return folder
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(f"{folder}.lock"):
                if not folder.is_dir():
                    self._write(folder)
        except OSError as error:
            if isinstance(error, FileNotFoundError) and not error.errno:
                raise RecognizerError(f"{self.source} is not a whole Whisper model: {error}.") from error
            raise RecognizerError(
                f"Cannot keep {self.name} in {folder.parent} ({error.strerror or error}). "
                "Set STDSEARCH_CACHE to a folder that can be written."
            ) from error
        return folder

    def _key(self) -> str:
        if isinstance(self.source, str):
            return self.source.replace("/", "--")
        # A model that is trained again in the same folder must be converted again.
        files = sorted(it for it in self.source.iterdir() if it.suffix in (".json", ".safetensors"))
        stamps = [(str(it), it.stat().st_size, it.stat().st_mtime_ns) for it in files]
        return f"{self.name}-{sha256(repr(stamps).encode()).hexdigest()[:16]}"

    def _write(self, folder: Path) -> None:
        from stdsearch.audio.recognizers.whisper_conversion import convert

        logging.getLogger(__name__).info("Preparing %s. Only the first run waits for this.", self.source)
        draft = Path(f"{folder}.partial")
        draft.mkdir(exist_ok=True)
        try:
            if "encoder_layers" in json.loads(self._fetch("config.json").read_bytes()):
                convert(self._fetch, draft)
            else:
                self._copy(draft)
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _copy(self, folder: Path) -> None:
        """For a repository that is in CTranslate2's form already."""
        files = [self._fetch(name) for name in ("config.json", "model.bin", "tokenizer.json")]
        try:
            files.append(self._fetch("vocabulary.json"))
        except FileNotFoundError:
            files.append(self._fetch("vocabulary.txt"))
        for file in files:
            shutil.copyfile(file, folder / file.name)

    def _fetch(self, name: str) -> Path:
        file = self.source / name if isinstance(self.source, Path) else _downloaded(self.source, name)
        if not file or not file.is_file():
            raise FileNotFoundError(f"it has no {name}")
        return file


def _cache() -> Path:
    if own := os.environ.get("STDSEARCH_CACHE"):
        return Path(own)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stdsearch"


def _downloaded(repository: str, name: str) -> Path | None:
    """None if the repository has no such file."""
    from huggingface_hub import errors, hf_hub_download, try_to_load_from_cache

    if known := try_to_load_from_cache(repository, name):
        return Path(known) if isinstance(known, str) else None
    try:
        return Path(hf_hub_download(repository, name))
    except errors.RepositoryNotFoundError as error:
        raise RecognizerError(
            f"Hugging Face has no {repository}, or it is private. Check the name, or set HF_TOKEN."
        ) from error
    except Exception as error:  # Its HTTP library, and so its errors, change between versions.
        if isinstance(error, errors.EntryNotFoundError) and not isinstance(error, FileNotFoundError):
            return None
        raise RecognizerError(
            f"Cannot download {repository} from Hugging Face ({type(error).__name__}). Check the network, "
            "or copy the model here and give its folder as whisper:FOLDER."
        ) from error
