"""What a run needs to know of a recogniser's spec besides the recogniser itself."""

import re

from stdsearch.audio.recognizers import recognizers_from
from stdsearch.audio.recognizers.whisper_models import SIZES

_LABEL = re.compile(r"([^:=@]*)(@[^:=]*)?=")
_STOCK = {
    "pocketsphinx",
    "whisper",
    *(f"whisper:{size}" for size in (*SIZES, "large", "turbo")),
    *(f"whisper:{size}.en" for size in ("tiny", "base", "small", "medium")),
}


def name_of(spec: str) -> str:
    label = _LABEL.match(spec.strip())
    return label[1] if label else recognizers_from([spec])[0].name


def is_stock(spec: str) -> bool:
    """Whether it names no program, file or repository of the user's choosing."""
    label = _LABEL.match(spec := spec.strip())
    return spec[label.end() if label else 0 :] in _STOCK
