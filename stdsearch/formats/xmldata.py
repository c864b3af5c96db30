"""XML within limits, as elements that know their line and have lost their namespaces."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from stdsearch.errors import InputError
from stdsearch.formats.decoding import clean
from stdsearch.formats.limits import MAX_NESTING, MAX_XML_CHARACTERS, MAX_XML_ELEMENTS

_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL
)


@dataclass(slots=True)
class Node:
    """An element. `content` is its text and its children, in the order written."""

    name: str
    attributes: dict[str, str]
    line: int
    content: list["Node | str"] = field(default_factory=list)

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, "").strip() or default

    def children(self) -> list["Node"]:
        return [item for item in self.content if isinstance(item, Node)]

    def find(self, *names: str) -> Iterator["Node"]:
        """The outermost elements with one of these names, at any depth."""
        for child in self.children():
            if child.name in names:
                yield child
            else:
                yield from child.find(*names)

    def text(self) -> str:
        return "".join(item if isinstance(item, str) else item.text() for item in self.content)


def root_name(head: str) -> str | None:
    """The name of the root, if this is how XML begins. Never raises, so it can tell formats apart."""
    found = _ROOT.match(head)
    return found[1] if found else None


@contextmanager
def xml_errors(text: str, file: str) -> Iterator[None]:
    """Put into words what goes wrong in parsing `text.lstrip()`."""
    try:
        yield
    except ParseError as error:
        line = error.position[0] + _blank_lines(text)
        raise InputError(file, f"not well-formed XML ({ErrorString(error.code)})", f"line {line}") from error
    except DefusedXmlException as error:
        raise InputError(file, "XML entities are not read; remove the DOCTYPE that declares them") from error


def parse_nodes(text: str, file: str) -> Node:
    if len(text) > MAX_XML_CHARACTERS:
        raise InputError(file, f"XML is larger than {MAX_XML_CHARACTERS >> 20} MiB; split it")
    builder = _Builder(file, _blank_lines(text))
    with xml_errors(text, file):
        builder.parser.feed(text.lstrip())
        root: Node = builder.parser.close()
    return root


def _blank_lines(text: str) -> int:
    return text.count("\n", 0, len(text) - len(text.lstrip()))


class _Builder:
    def __init__(self, file: str, lines_before: int) -> None:
        self._file, self._lines_before, self._count = file, lines_before, 0
        self._open = [Node("", {}, 0)]
        self.parser = DefusedXMLParser(target=self)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self.parser.parser.CurrentLineNumber + self._lines_before
        self._count += 1
        if len(self._open) > MAX_NESTING:
            raise InputError(self._file, f"XML is nested more than {MAX_NESTING} levels deep", f"line {line}")
        if self._count > MAX_XML_ELEMENTS:
            raise InputError(self._file, f"XML has more than {MAX_XML_ELEMENTS:,} elements; split it")
        local = {name.rpartition("}")[2]: clean(value) for name, value in attributes.items()}
        node = Node(tag.rpartition("}")[2], local, line)
        self._open[-1].content.append(node)
        self._open.append(node)

    def end(self, tag: str) -> None:
        self._open.pop()

    def data(self, text: str) -> None:
        self._open[-1].content.append(clean(text))

    def close(self) -> Node:
        return self._open[0].children()[0]
