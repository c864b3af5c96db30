"""What hatch_build.py puts in the package: named arrays, each compressed apart so that it loads alone."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import zstandard
from numpy.typing import NDArray

from stdsearch.errors import LanguageError
from stdsearch.support.compression import decompress

DATA_PATH = Path(__file__).with_name("sphinx.zip")


def load(name: str, dtype: str) -> NDArray[Any]:
    try:
        with zipfile.ZipFile(DATA_PATH) as archive:
            planes = [decompress(archive.read(f"{name}.{it}")) for it in range(np.dtype(dtype).itemsize)]
    except (OSError, KeyError, zipfile.BadZipFile, zstandard.ZstdError) as error:
        raise LanguageError(f"{DATA_PATH} is missing or damaged ({error}). Reinstall stdsearch.") from None
    return np.stack([np.frombuffer(plane, np.uint8) for plane in planes], axis=1).view(dtype).ravel()


def load_text(name: str) -> bytes:
    return load(name, "u1").tobytes()
