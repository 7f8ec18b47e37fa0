"""The ZIP archive and the XML in it, read within limits. A fault is a ValueError."""

import io
import os
import zipfile
import zlib
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

MAX_BYTES = 512 * 2**20  # packed or unpacked, since it is all held in memory
MAX_XML_BYTES = 64 * 2**20
MAX_FILES = 10_000
MAX_DEPTH = 64
PROJECT = "project.xml"

_UTF8_FLAG = 0x800
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # Python unpacks the others without a bound


@dataclass(frozen=True)
class Archive:
    """Every file of a project: its XML, its audio and its plug-ins' states."""

    files: tuple[tuple[zipfile.ZipInfo, bytes], ...]

    def document(self) -> Element:
        """A new tree of project.xml, which the caller may change."""
        data = next((data for info, data in self.files if info.filename == PROJECT), None)
        if data is None:
            raise ValueError(f"it holds no {PROJECT}")
        parser = ElementTree.XMLParser(target=_Builder(insert_comments=True, insert_pis=True))
        try:
            return ElementTree.fromstring(data, parser)
        except (ElementTree.ParseError, LookupError) as error:
            raise ValueError(f"its {PROJECT} is damaged ({error})") from error

    def packed_with(self, document: Element) -> bytes:
        xml = ElementTree.tostring(document, "UTF-8", xml_declaration=True)
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for info, data in self.files:
                archive.writestr(copy(info), xml if info.filename == PROJECT else data)
        return packed.getvalue()


def unpack(path: str) -> Archive:
    _check(os.path.getsize(path) / 2**20, MAX_BYTES >> 20, "MB")
    with open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                listed = archive.infolist()
                _check(len(listed), MAX_FILES, "files")
                _check(sum(info.file_size for info in listed) / 2**20, MAX_BYTES >> 20, "MB")
                return Archive(tuple((_named(info), _content(archive, info)) for info in listed))
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
            raise ValueError("it is not a ZIP archive, or is damaged or encrypted") from error


def _named(info: zipfile.ZipInfo) -> zipfile.ZipInfo:
    """Many programs store names in UTF-8 without saying so, and Python reads those as CP437."""
    if not info.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            info.filename = info.filename.encode("cp437").decode("utf-8")
    return info


def _content(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.compress_type not in _METHODS:
        raise ValueError("it is packed by a method other than Deflate")
    if info.filename == PROJECT:
        _check(info.file_size / 2**20, MAX_XML_BYTES >> 20, "MB of XML")
    with archive.open(info) as file:
        return file.read(info.file_size + 1)


def _check(amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise ValueError(f"it is over the limit of {limit:,} {what}")


class _Builder(ElementTree.TreeBuilder):
    """Refuses a document type, by which XML expands entities or names other files."""

    _depth = 0

    def doctype(self, *_: object) -> None:
        raise ValueError("its XML declares a document type, which DAWproject never does")

    def start(self, tag: str, attributes: dict[str, str], /) -> Any:
        self._depth += 1
        _check(self._depth, MAX_DEPTH, "levels of XML")
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)
