"""Whether the libraries that this package needs are installed. Importing this needs none of them."""

from importlib.util import find_spec

from stdsearch.errors import StdsearchError

_MODULES = ("av", "faster_whisper", "safetensors", "scipy")


def has_extra() -> bool:
    return all(map(find_spec, _MODULES))


def require_extra() -> None:
    if not has_extra():
        raise StdsearchError("Working with audio needs the audio extra: pip install 'stdsearch[audio]'")


def require_pocketsphinx() -> None:
    """The audio extra leaves it out on the Pythons for which it has no wheel."""
    if not find_spec("pocketsphinx"):
        raise StdsearchError(
            "This recogniser needs pocketsphinx, which the audio extra brings only where it has a wheel, "
            "as on Python 3.13. With a C compiler: pip install pocketsphinx"
        )
