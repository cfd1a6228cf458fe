"""The arrays of a VTK XML file: as text, base64 or raw bytes, inline or appended, packed or not.

meshio fails on LZ4, on arrays of text and on some raw files, and keeps only the last of several pieces.
"""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Literal
from xml.etree import ElementTree

import numpy as np

from meshes.errors import GeometryError
from meshes.formats.common import decode, is_utf16

MAX_ARRAY_BYTES = 200_000_000


def _lz4(block: bytes, size: int) -> bytes:
    import lz4.block

    return lz4.block.decompress(block, uncompressed_size=size)


UNPACKERS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": lambda block, size: zlib.decompressobj().decompress(block, size + 1),
    "vtkLZMADataCompressor": lambda block, size: lzma.LZMADecompressor().decompress(block, size + 1),
    "vtkLZ4DataCompressor": _lz4,
}


class VtkFile:
    """`root` is the file's XML. An array is decoded only when it is asked for."""

    def __init__(self, content: bytes) -> None:
        if content.lstrip().startswith(b"# vtk"):
            raise GeometryError("This is VTK's legacy format. Save it as an XML unstructured grid (.vtu).")
        if is_utf16(content):
            content = decode(content).encode()
        self.appended, self.is_raw = b"", False
        if opening := re.search(rb"<AppendedData([^>]*)>\s*_", content):
            end = content.rindex(b"</AppendedData>")
            self.appended, self.is_raw = content[opening.end() : end], b"raw" in opening[1]
            content = content[: opening.end()] + content[end:]
        self.root = ElementTree.fromstring(_text(content))
        self.order: Literal["<", ">"] = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.header = np.dtype(self.root.get("header_type", "UInt32").lower()).newbyteorder(self.order)
        self.compressor = self.root.get("compressor", "")
        if self.compressor and self.compressor not in UNPACKERS:
            raise GeometryError(
                f"The compressor {self.compressor:.40} is not read. Save it with zlib, or with none."
            )

    def array(self, element: ElementTree.Element) -> np.ndarray:
        """The numbers of a DataArray, in one row."""
        kind = np.dtype(element.attrib["type"].lower()).newbyteorder(self.order)
        form = element.get("format", "ascii")
        text = (element.text or "") + "".join(child.tail or "" for child in element)
        if form == "ascii":
            return _reals(text) if kind.kind == "f" else np.array(text.split(), np.int64)
        if form == "appended":
            source, is_raw = self.appended[int(element.attrib["offset"]) :], self.is_raw
        else:
            source, is_raw = "".join(text.split()).encode(), False
        return np.frombuffer(self._unpacked(source, is_raw), kind).astype(
            float if kind.kind == "f" else np.int64
        )

    def _unpacked(self, source: bytes, is_raw: bool) -> bytes:
        """The header gives the size; or the blocks' count, their full and last size, and packed sizes."""
        word = self.header.itemsize

        def take(size: int) -> bytes:
            data = source[:size] if is_raw else _from_base64(source, size)
            if len(data) < size:
                raise ValueError("an array is cut short")
            return data

        first = int(np.frombuffer(take(word), self.header)[0])
        if not self.compressor:
            return take(word + first)[word:]
        _, full, last, *sizes = np.frombuffer(take(word * (3 + first)), self.header).tolist()
        if first and (first - 1) * full + (last or full) > MAX_ARRAY_BYTES:
            raise GeometryError(
                f"An array unpacks to over {MAX_ARRAY_BYTES / 1e6:.0f} MB. Use a coarser mesh."
            )
        ends = np.cumsum([word * (3 + first), *sizes]).tolist()
        data, unpack = take(ends[-1]), UNPACKERS[self.compressor]
        unpacked = [full] * (first - 1) + [last or full]
        return b"".join(unpack(data[ends[i] : ends[i + 1]], unpacked[i]) for i in range(first))


def _text(content: bytes) -> str:
    """A script may write in its code page, and an editor changes the encoding but not its declaration."""
    named = re.search(rb"<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", content[:200])
    return decode(content, named[1].decode() if named else None).strip(" \t\n\0\x1a")


def _reals(text: str) -> np.ndarray:
    """Fortran may write D for the exponent. Only blanks part the numbers, so a comma is a decimal one."""
    text = text.replace("D", "e")
    return np.array((text if "." in text else text.replace(",", ".")).split(), float)


def _from_base64(source: bytes, size: int) -> bytes:
    """The first bytes of a stream in which the header may be padded apart from the data."""
    runs = re.findall(rb"[^=]+=*", source[: 4 * (size // 3) + 12])[:2]
    return b"".join(base64.b64decode(run[: len(run) // 4 * 4]) for run in runs)[:size]
