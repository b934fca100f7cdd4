"""The objects of an R file, in two passes: their outline first, and then the chosen vectors.

The parser of the library rdata (1.1) cannot stand in for this one. It fails on ordinary workspaces:
those with a fitted glm, a package's function, a raw vector, or some thousand objects. It also loads
all of a file before any table in it can be sized.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rdmm.data.limits import check_objects, check_unpacked_size
from rdmm.data.reading.formats.r.stream import NA_INTEGER, BinaryStream

# The codes of R's types, from the section on serialisation formats in "R Internals".
SYMBOL, PAIRS, ENVIRONMENT, CHARACTERS, LOGICAL, INTEGER, REAL = 1, 2, 4, 9, 10, 13, 14
COMPLEX, STRINGS, LIST, RAW, S4, NULL = 15, 16, 19, 24, 25, 254
_CALL, _EXPRESSIONS, _BYTE_CODE, _POINTER, _WEAK_REFERENCE, _REFERENCE = 6, 20, 21, 22, 23, 255
_COMPACT, _ATTRIBUTED_PAIRS, _ATTRIBUTED_CALL, _REPEATED, _TO_BE_REPEATED = 238, 239, 240, 243, 244
_LINKED = {PAIRS, 3, 5, _CALL, 17}
_BUILT_IN = {7, 8}
_NAMED_ELSEWHERE = {247, 248, 249}
_WITHOUT_CONTENT = {241, 242, 250, 251, 252, 253, NULL}
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_NUMPY_CODES = {LOGICAL: "i4", INTEGER: "i4", REAL: "f8", COMPLEX: "c16", RAW: "u1"}

# Small vectors such as these are read with the outline.
_SHORT = 4
_OUTLINE = {"names", "class"}


@dataclass(eq=False, slots=True)
class Node:
    """An R object.

    Attributes
    ----------
    items, tags : what a list, a list of pairs or an environment holds, and under which names
    span : where a vector's values lie in the file, if they have not been read yet
    source : the vector from which a compact one is made
    """

    type: int
    length: int = 0
    attributes: dict[str, Node] = field(default_factory=dict)
    items: list[Node] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    values: Any = None
    span: tuple[int, int] | None = None
    source: Node | None = None

    @property
    def is_vector(self) -> bool:
        return self.type in _NUMPY_CODES or self.type == STRINGS

    def attribute(self, name: str) -> list[Any]:
        """The values of an attribute that has been read, or none."""
        found = self.attributes.get(name)
        return [] if found is None or found.values is None else list(found.values)

    def inherits(self, *classes: str) -> bool:
        return any(name in classes for name in self.attribute("class"))


def read_outline(stream: BinaryStream) -> Node:
    return _Outliner(stream).read()


def load(stream: BinaryStream, root: Node) -> None:
    """Give every vector under ``root`` its values, from a stream at the start of the file."""
    nodes = list(_below([root], set()))
    spans = {node.span: node for node in nodes if node.span}
    check_unpacked_size(sum(end - start for start, end in spans))
    for (start, _), node in sorted(spans.items()):
        stream.advance_to(start)
        node.values, node.span = _values(stream, node.type, node.length), None
    for node in nodes:
        _expand(node)


def _below(nodes: Iterable[Node], seen: set[int]) -> Iterator[Node]:
    for node in nodes:
        if id(node) not in seen and (node.is_vector or node.type in (LIST, S4)):
            seen.add(id(node))
            yield from _below([node.source] if node.source else [], seen)
            yield from _below([*node.items, *node.attributes.values()], seen)
            yield node


def _values(stream: BinaryStream, kind: int, length: int) -> Any:
    if kind == STRINGS:
        return np.array([stream.string() for _ in range(length)], dtype=object)
    return stream.numbers(_NUMPY_CODES[kind], length)


def _expand(node: Node) -> None:
    """Write out a sequence such as 1:n, or numbers that R had yet to turn into text."""
    if node.source is None or node.source.values is None:
        return
    given, node.source = node.source.values, None
    if node.type == STRINGS:
        lacking = (given != given) | (given == NA_INTEGER)
        node.values = np.where(lacking, np.array(None), [f"{number:.15g}" for number in given])
    else:
        check_unpacked_size(8 * node.length)
        node.values = (given[1] + given[2] * np.arange(node.length)).astype(_NUMPY_CODES[node.type])


class _Outliner:
    def __init__(self, stream: BinaryStream) -> None:
        self._stream = stream
        self._references: list[Node] = []
        self._count = 0

    def read(self, flags: int | None = None, whole: bool = False) -> Node:
        stream = self._stream
        flags = stream.integer() if flags is None else flags
        kind = flags & 0xFF
        self._count_one()
        if kind == _REFERENCE:
            return self._references[(flags >> 8 or stream.integer()) - 1]
        if kind in _LINKED:
            return self._linked(flags, whole)
        if kind == _COMPACT:
            return self._compact(whole)
        node = Node(kind)
        if kind in (SYMBOL, ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_NAMED_ELSEWHERE):
            self._references.append(node)
        if node.is_vector:
            self._vector(node, whole)
        elif kind in (LIST, _EXPRESSIONS):
            node.length = self._length()
            node.items = [self.read() for _ in range(node.length)]
        else:
            self._other(node, flags)
        if flags & _HAS_ATTRIBUTES:
            node.attributes = self._attributes()
        return node

    def _count_one(self) -> None:
        self._count += 1
        if self._count % 50_000 == 0:
            check_objects(self._count)

    def _attributes(self) -> dict[str, Node]:
        pairs = self.read()
        return dict(zip(pairs.tags, pairs.items, strict=True))

    def _length(self) -> int:
        length = self._stream.integer()
        if length == -1:
            length = (self._stream.integer() << 32) + self._stream.integer() % 2**32
        if length < 0:
            raise ValueError("A negative length.")
        return length

    def _vector(self, node: Node, whole: bool) -> None:
        stream, node.length = self._stream, self._length()
        if node.length <= _SHORT or (whole and node.type == STRINGS):
            check_objects(node.length)
            node.values = _values(stream, node.type, node.length)
            return
        start = stream.position
        if node.type == STRINGS:
            stream.skip_strings(node.length)
        else:
            stream.skip_numbers(_NUMPY_CODES[node.type], node.length)
        node.span = start, stream.position

    def _linked(self, flags: int, whole: bool) -> Node:
        """Pairs, calls and functions: chains whose links each hold a tag and an item."""
        node = Node(flags & 0xFF)
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.read()
            tag = self.read() if flags & _HAS_TAG else Node(NULL)
            node.tags.append(tag.values if tag.type == SYMBOL else "")
            node.items.append(self.read(whole=whole or node.tags[-1] in _OUTLINE))
            flags = self._stream.integer()
        self.read(flags)
        return node

    def _compact(self, whole: bool) -> Node:
        """A vector that R stores by a recipe: its class, the recipe's state, and attributes."""
        about, state = self.read().items, self.read(whole=whole)
        recipe, kind = about[0].values, int(about[2].values[0])
        if recipe in ("compact_intseq", "compact_realseq"):
            node = Node(kind, int(state.values[0]), source=state)
        elif recipe == "deferred_string":
            node = Node(STRINGS, state.items[0].length, source=state.items[0])
        elif recipe.startswith("wrap_"):
            node = state.items[0]
        else:  # Packages such as arrow give the plain vector as the state.
            node = state if state.type == kind else Node(NULL)
        node.attributes = self._attributes()
        if node.length <= _SHORT:
            _expand(node)
        return node

    def _other(self, node: Node, flags: int) -> None:
        stream = self._stream
        if node.type == SYMBOL:
            node.values = stream.string()
        elif node.type == CHARACTERS:
            node.values = stream.decoded(flags, stream.integer())
        elif node.type == ENVIRONMENT:
            stream.integer()
            _, frame, table, _ = (self.read() for _ in range(4))
            for pairs in frame, *table.items:
                node.tags += pairs.tags
                node.items += pairs.items
        elif node.type in _NAMED_ELSEWHERE:
            stream.integer()
            stream.skip_strings(stream.integer())
        elif node.type in _BUILT_IN:
            stream.characters(stream.integer())
        elif node.type == _POINTER:
            self.read(), self.read()
        elif node.type == _BYTE_CODE:
            stream.integer()
            self._skip_byte_code()
        elif node.type not in (S4, _WEAK_REFERENCE, *_WITHOUT_CONTENT):
            raise ValueError("No type of R has this code.")

    def _skip_byte_code(self) -> None:
        self.read()
        for _ in range(self._stream.integer()):
            kind = self._stream.integer()
            if kind == _BYTE_CODE:
                self._skip_byte_code()
            else:
                self._skip_constant(kind)

    def _skip_constant(self, kind: int) -> None:
        stream = self._stream
        while kind in (PAIRS, _CALL, _ATTRIBUTED_PAIRS, _ATTRIBUTED_CALL, _TO_BE_REPEATED):
            if kind == _TO_BE_REPEATED:
                _, kind = stream.integer(), stream.integer()
            if kind in (_ATTRIBUTED_PAIRS, _ATTRIBUTED_CALL):
                self.read()
            self.read()
            self._skip_constant(stream.integer())
            kind = stream.integer()
        if kind == _REPEATED:
            stream.integer()
        else:
            self.read()
