"""The recognisers that `transcribe` can run, and how a user names them."""

from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.recognizers.specs import recognizers_from

__all__ = ["Recognizer", "recognizers_from"]
