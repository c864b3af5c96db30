"""Reads the context-independent phones of a CMU Sphinx acoustic model."""

import struct
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from stdsearch.errors import InputError
from stdsearch.support.arrays import Floats, Ints

_Parsed = TypeVar("_Parsed")
_VARIANCE_FLOOR = 1e-4
_WEIGHT_STEP = 1024 * np.log(1.0001)  # A byte of `sendump` is a negative logarithm in these steps.


class Gaussians(NamedTuple):
    """One phone: `means` and `variances` are (states, dimensions)."""

    means: Floats
    variances: Floats


class _Definition(NamedTuple):
    """P phones' `names`, their `senones` (P, states), and how many senones the whole model has."""

    names: list[str]
    senones: Ints
    total: int


def read_acoustic_model(folder: Path) -> Mapping[str, Gaussians]:
    """Each phone, with every state's mixture merged into one Gaussian of the same mean and variance."""
    try:
        weights = "mixture_weights" if (folder / "mixture_weights").is_file() else "sendump"
        names = ("mdef", "means", "variances", weights)
        if lacking := [name for name in names if not (folder / name).is_file()]:
            cause = f"it has no {', '.join(lacking)}" if folder.is_dir() else "no such folder"
            raise InputError(
                str(folder),
                f"{cause}. Give the folder of a CMU Sphinx acoustic model, which holds mdef, means, "
                "variances, and mixture_weights or sendump.",
            )
        stamps = tuple((folder / name).stat().st_mtime_ns for name in names)
        return _read(folder.absolute(), weights, stamps)
    except OSError as error:
        raise InputError(str(error.filename or folder), error.strerror or "cannot be read") from None


@lru_cache(maxsize=4)
def _read(folder: Path, weights_name: str, _stamps: tuple[int, ...]) -> Mapping[str, Gaussians]:
    names, senones, total = _parse(folder / "mdef", _definition)
    means, variances = _parse(folder / "means", _codebooks), _parse(folder / "variances", _codebooks)
    weights = _parse(folder / weights_name, _sendump if weights_name == "sendump" else _mixture_weights)
    codebooks, densities, _ = means[0].shape
    if (
        [stream.shape for stream in means] != [stream.shape for stream in variances]
        or weights.shape != (total, len(means), densities)
        or codebooks not in (1, len(names), total)
    ):
        raise InputError(str(folder), "the sizes of its files disagree. Take them all from one model.")
    phones = {}
    for number, (name, states) in enumerate(zip(names, senones, strict=True)):
        # Continuous models have a codebook for each senone, tied ones for each phone, or one for all.
        books = states if codebooks == total else np.full_like(states, number % codebooks)
        centres, spreads = [], []
        for stream, (mean, variance) in enumerate(zip(means, variances, strict=True)):
            shares = weights[states, stream, :, None].clip(1e-30)
            shares /= shares.sum(axis=1, keepdims=True)
            centre = (shares * mean[books]).sum(axis=1)
            centres.append(centre)
            spreads.append((shares * (variance[books] + (mean[books] - centre[:, None]) ** 2)).sum(axis=1))
        phones[name] = Gaussians(np.hstack(centres), np.hstack(spreads).clip(_VARIANCE_FLOOR))
    return phones


def _parse(path: Path, parser: Callable[[bytes], _Parsed]) -> _Parsed:
    try:
        return parser(path.read_bytes())
    except (ValueError, IndexError, OverflowError, struct.error):
        cause = f"damaged, or not the {path.name} file of a CMU Sphinx model. Copy the model again."
        raise InputError(str(path), cause) from None


def _definition(data: bytes) -> _Definition:
    found = _binary_definition(data) if data[:4] in (b"BMDF", b"FDMB") else _text_definition(data)
    if not 0 <= found.senones.min() <= found.senones.max() < found.total:
        raise ValueError
    return found


def _text_definition(data: bytes) -> _Definition:
    """A phone's line is: base, left, right, position, attribute, matrix, its senones, and N."""
    lines = [line.split() for line in data.decode().splitlines() if not line.startswith("#")]
    total = [int(line[0]) for line in lines if line[1:] == ["n_tied_state"]][0]  # noqa: RUF015
    phones = [line for line in lines if line[1:4] == ["-"] * 3]
    senones = np.array([[int(field) for field in line[6:-1]] for line in phones], np.int64)
    return _Definition([line[0] for line in phones], senones, total)


def _binary_definition(data: bytes) -> _Definition:
    order = "<" if data.startswith(b"BMDF") else ">"
    offset = 12 + struct.unpack_from(order + "I", data, 8)[0]
    bases, phones, states, _, total, _, sequences, _, nodes, _ = struct.unpack_from(
        order + "10I", data, offset
    )
    *names, rest = data[offset + 40 :].split(b"\0", bases)
    offset += 40 + (len(data) - len(rest) - offset - 40 + 3) // 4 * 4 + 8 * nodes
    chosen = np.frombuffer(data, order + "u4", 3 * len(names), offset)[::3]
    # The sequences follow the phones and their own count.
    senones = np.frombuffer(data, order + "u2", sequences * states, offset + 12 * phones + 4)
    return _Definition(
        [name.decode() for name in names], senones.reshape(sequences, states)[chosen].astype(np.int64), total
    )


def _body(data: bytes) -> tuple[str, bytes]:
    """The byte order of an `s3` file, and what follows its header."""
    start = data.index(b"endhdr\n") + 7
    order = "<>"[[b"\x44\x33\x22\x11", b"\x11\x22\x33\x44"].index(data[start : start + 4])]
    return order, data[start + 4 :]


def _floats(body: bytes, order: str, offset: int) -> Floats:
    (count,) = struct.unpack_from(order + "I", body, offset)
    values = np.frombuffer(body, order + "f4", count, offset + 4)
    if not count or not np.isfinite(values).all():
        raise ValueError
    return values.astype(np.float64)


def _codebooks(data: bytes) -> list[Floats]:
    """For each stream of features, (codebooks, densities, dimensions)."""
    order, body = _body(data)
    codebooks, streams, densities = struct.unpack_from(order + "3I", body)
    widths = struct.unpack_from(f"{order}{streams}I", body, 12)
    values = _floats(body, order, 12 + 4 * streams).reshape(codebooks, densities * sum(widths))
    parts = np.split(values, densities * np.cumsum(widths)[:-1], axis=1)
    return [part.reshape(codebooks, densities, width) for part, width in zip(parts, widths, strict=True)]


def _mixture_weights(data: bytes) -> Floats:
    """(senones, streams, densities), not normalised."""
    order, body = _body(data)
    return _floats(body, order, 12).reshape(struct.unpack_from(order + "3I", body))


def _sendump(data: bytes) -> Floats:
    """The same, from bytes, or from half bytes that point into a table of sixteen."""
    order = "<" if 0 < struct.unpack_from("<I", data)[0] < 1000 else ">"
    offset, header = 0, {}
    while length := struct.unpack_from(order + "I", data, offset)[0]:
        name, _, value = data[offset + 4 : offset + 4 + length].rstrip(b"\0").partition(b" ")
        header[name] = value
        offset += 4 + length
    offset += 4
    if int(header.get(b"cluster_count", 0)):
        densities, senones = int(header.get(b"mixture_count", 0)), int(header.get(b"model_count", 0))
        table, packed = np.split(np.frombuffer(data, np.uint8, offset=offset), [16])
        if int(header.get(b"cluster_bits", 8)) == 4:
            packed = np.stack([packed & 15, packed >> 4], axis=1).reshape(-1, senones + senones % 2)
            packed = packed[:, :senones]
        steps = table[packed]
    else:
        densities, senones = struct.unpack_from(order + "2I", data, offset)
        steps = np.frombuffer(data, np.uint8, offset=offset + 8)
    return np.exp(-_WEIGHT_STEP * steps.reshape(-1, densities, senones).transpose(2, 0, 1))
