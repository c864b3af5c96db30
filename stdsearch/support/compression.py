"""Zstandard, with one context a thread: a context is slow to make and unsafe to share."""

import threading
from enum import IntEnum

import zstandard


class Level(IntEnum):
    QUICK_TO_READ = -1  # It has no Huffman tables, which take most of the time of reading a small block.
    USUAL = 3
    SMALL = 12


class _Contexts(threading.local):
    def __init__(self) -> None:
        self.compressors = {it: zstandard.ZstdCompressor(level=it, write_checksum=True) for it in Level}
        self.decompressor = zstandard.ZstdDecompressor()


_contexts = _Contexts()


def compress(data: bytes, level: Level = Level.USUAL) -> bytes:
    return _contexts.compressors[level].compress(data)


def decompress(data: bytes) -> bytes:
    return _contexts.decompressor.decompress(data)
