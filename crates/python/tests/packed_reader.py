"""Decode the `packed` entry of a stored result (format version 4 in files.md)."""

import zlib
from dataclasses import dataclass

import numpy as np
from scipy.fft import idct

SIGNATURE = b"tp\x04"
COMPLEX, COLUMNS = 1, 2
IN_COSINES = (4, 8, 16)  # The flag of each axis.


class Bytes:
    """A cursor over bytes."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def at_end(self) -> bool:
        return self.position == len(self.data)

    def take(self, length: int) -> bytes:
        start = self.position
        self.position += length
        if self.position > len(self.data):
            raise ValueError("the packed tensor is cut short")
        return self.data[start : self.position]

    def count(self) -> int:
        value = shift = 0
        while True:
            byte = self.take(1)[0]
            value |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                return value


@dataclass
class Model:
    """An adaptive model of one bit."""

    z: int = 1 << 15  # The width of the interval of 0.
    t: int = 3  # The inverse of the rate of learning.


def eight_models() -> list[Model]:
    return [Model() for _ in range(8)]


class RangeDecoder:
    """Reads bits and numbers from the words of one segment."""

    def __init__(self, words: list[int]) -> None:
        self.words = iter(words)
        self.r = (1 << 64) - 1
        self.d = (next(self.words, 0) << 32) + next(self.words, 0)

    def peek(self) -> int:
        return self.d // (self.r >> 16)

    def consume(self, start: int, width: int) -> None:
        s = self.r >> 16
        self.d -= s * start
        self.r = s * width
        if self.r < 1 << 32:
            self.r <<= 32
            self.d = (self.d << 32) + next(self.words, 0)

    def raw(self, bits: int) -> int:
        value = 0
        for shift in range(0, bits, 16):
            width = 1 << (16 - min(16, bits - shift))
            piece = self.peek() // width
            self.consume(piece * width, width)
            value |= piece << shift
        return value

    def bit(self, model: Model) -> bool:
        one = self.peek() >= model.z
        if one:
            self.consume(model.z, (1 << 16) - model.z)
            model.z -= model.z // model.t
        else:
            self.consume(0, model.z)
            model.z += ((1 << 16) - model.z) // model.t
        model.t = min(model.t + 1, 128)
        return one

    def number(self, models: list[Model]) -> int:
        length = 0
        while length < 64 and self.bit(models[min(length, 7)]):
            length += 1
        return (1 << (length - 1)) + self.raw(length - 1) if length else 0

    def change(self, models: list[Model]) -> int:
        value = self.number(models)
        return -(value + 1) // 2 if value % 2 else value // 2


def lg(x: int) -> int:
    """About 8 log2(x)."""
    top = x.bit_length() - 1
    return 8 * top + (((x << 3) >> top) & 7)


class Axis:
    """Reads the vectors along one axis, and learns their sizes as it goes."""

    def __init__(self, length: int, decoder: RangeDecoder, classes: list[list[Model]]) -> None:
        self.length = length
        self.decoder = decoder
        self.classes = classes
        self.level = 0
        self.level_models = eight_models()
        self.profile = [4096] * length
        self.seen = 0

    def forecasts(self) -> list[int]:
        g = min(self.level - 1, 120)
        m = ((5 + 2 * (g % 2)) << (g // 2)) >> 2
        p = [self.profile[0], *self.profile, self.profile[-1]]
        return [
            min(1 << 60, ((p[i] + 2 * p[i + 1] + p[i + 2]) * m) >> 14) for i in range(self.length)
        ]

    def learn(self, magnitudes: list[int]) -> None:
        q = (self.length << 76) // max(1, sum(magnitudes))
        d = min(3, (self.seen + 2).bit_length() - 1)
        self.profile = [
            p - (p >> d) + ((m * q) >> (64 + d))
            for p, m in zip(self.profile, magnitudes, strict=True)
        ]
        self.seen += 1

    def vector(self) -> np.ndarray:
        decoder = self.decoder
        self.level += decoder.change(self.level_models)
        if self.level <= 0:
            return np.zeros(self.length)
        forecasts = self.forecasts()
        s = t = forecasts[0]  # Running means of what was read and of what was forecast.
        entries, magnitudes = [], []
        for f in forecasts:
            k = max(0, 3 * lg(f + 8) + 3 * lg(s + 8) - 2 * lg(t + 8)) // 16
            b = min(62, max(0, k - 18) // 2)
            magnitude = decoder.number(self.classes[min(k - 2 * b, 19)]) << b
            magnitude += decoder.raw(b)
            entries.append(-magnitude if magnitude and decoder.raw(1) else magnitude)
            magnitudes.append(min(magnitude, 1 << 52))
            s += 32 * magnitudes[-1] - (s >> 3)
            t += (f >> 3) - (t >> 3)
        self.learn(magnitudes)
        return np.array(entries, dtype=float)

    def matrix(self, rows: int, parts: int) -> np.ndarray:
        """Read all the real rows, and then any imaginary ones."""
        real = np.array([self.vector() for _ in range(rows)])
        return real if parts == 1 else real + 1j * self.matrix(rows, 1)

    def vectors(self, count: int, parts: int) -> np.ndarray:
        """Read rows that each have their real and then any imaginary part."""
        return np.vstack([self.matrix(1, parts) for _ in range(count)])


@dataclass
class Slice:
    """A stored slice, and its column if the file has those."""

    index: int
    matrix: np.ndarray
    column: np.ndarray | None


def normalized(vectors: np.ndarray) -> np.ndarray:
    """Scale each row to length 1, unless it is zero."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1)


def read_segment(source: Bytes, shape: tuple[int, ...], flags: int) -> list[Slice]:
    slice_count = source.count()
    source.count()  # How many whole numbers there are, which decoding does not need.
    words = np.frombuffer(source.take(4 * source.count()), "<u4")
    decoder = RangeDecoder(words.tolist())
    classes = [eight_models() for _ in range(20)]
    first, second, third = (Axis(n, decoder, classes) for n in shape)
    skip_models, part_models, exponent_models, rank_models = (eight_models() for _ in range(4))

    slices = []
    index, exponent = -1, 0
    for _ in range(slice_count):
        index += 1 + decoder.number(skip_models)
        parts = 1 + decoder.number(part_models)
        exponent += decoder.change(exponent_models)
        rank = decoder.number(rank_models)
        if rank > 0:
            p = first.vectors(rank, parts)
            q = second.vectors(rank, parts)
            matrix = normalized(p).T @ q
        elif first.length < second.length:
            matrix = second.matrix(first.length, parts)
        else:
            matrix = first.matrix(second.length, parts).T
        for axis in (0, 1):
            if flags & IN_COSINES[axis]:
                matrix = idct(matrix, axis=axis, norm="ortho")

        column = None
        if flags & COLUMNS:
            column = third.vectors(1, parts)[0]
            if flags & IN_COSINES[2]:
                column = idct(column, norm="ortho")
            column = normalized(column)
        slices.append(Slice(index, matrix * 2 ** (exponent / 1024), column))
    return slices


def from_columns(slices: list[Slice], shape: tuple[int, ...], is_complex: bool) -> np.ndarray:
    x = np.zeros(shape, complex if is_complex else float)
    for item in slices:
        if is_complex:
            x += np.multiply.outer(item.matrix, item.column)
        else:
            x += np.multiply.outer(item.matrix, np.conj(item.column)).real
    return x


def from_transform(
    slices: list[Slice], shape: tuple[int, ...], is_complex: bool, name: str
) -> np.ndarray:
    transformed = np.zeros(shape, complex)
    for item in slices:
        transformed[:, :, item.index] = item.matrix
    if name == "dft":
        # A real tensor stores the slices 0 to n3 // 2, which are those that irfft reads.
        return np.fft.ifft(transformed) if is_complex else np.fft.irfft(transformed, shape[2])
    if name == "dct":
        return idct(transformed if is_complex else transformed.real, norm="ortho")
    raise ValueError(f"the transform {name!r} is not supported")


def unpack(data: bytes) -> np.ndarray:
    """Decode `np.load(path)["packed"].tobytes()`, without any means or divisors."""
    body, checksum = data[:-4], data[-4:]
    source = Bytes(body)
    if source.take(len(SIGNATURE)) != SIGNATURE:
        raise ValueError("not a packed tensor of version 4")
    if zlib.crc32(body) != int.from_bytes(checksum, "little"):
        raise ValueError("the checksum does not match")
    flags = source.count()
    shape = (source.count(), source.count(), source.count())
    name = source.take(source.count()).decode()

    slices = []
    while not source.at_end():
        slices += read_segment(source, shape, flags)
    if flags & COLUMNS:
        return from_columns(slices, shape, bool(flags & COMPLEX))
    return from_transform(slices, shape, bool(flags & COMPLEX), name)
