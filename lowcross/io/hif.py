"""The Hypergraph Interchange Format: JSON records that pair an edge (a range) with a node."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from ..system import SetSystem
from .options import Options
from .source import Source, shown

_CHARACTER_BYTES, _RECORD_BYTES = 2, 330  # the peak memory of a reading
_SECTIONS = {"nodes": ("node",), "edges": ("edge",), "incidences": ("edge", "node")}


def read(source: Source, options: Options) -> SetSystem:
    """The system, with elements and ranges in the order in which the file first names them."""
    source.need_text()
    source.reserve(_CHARACTER_BYTES * len(source.text) + _RECORD_BYTES * source.text.count("{"))
    try:
        document = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}", source.line_at(error.pos)) from None
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    except ValueError:
        raise source.error("the JSON holds an integer of thousands of digits") from None
    if not isinstance(document, dict) or "incidences" not in document:
        way_on = "load it with json, and pass its ranges to SetSystem.from_sets"
        if isinstance(document, dict) and "nodes" in document:
            way_on = "for a graph, pass networkx.node_link_graph of it to SetSystem.from_graph"
        raise source.error(f'not HIF, which is an object with a list "incidences"; {way_on}', 1)

    unused = set(document) - {*_SECTIONS, "metadata", "network-type"}
    if document.get("network-type") == "directed":
        unused.add("direction")
    position: dict[str, dict[int | str, int]] = {"node": {}, "edge": {}}
    pairs = []
    for section, fields in _SECTIONS.items():
        if not isinstance(records := document.get(section, []), list):
            raise source.error(f'"{section}" must be a list, not {type(records).__name__}')
        for i, record in enumerate(records):
            for field in fields:
                name = record.get(field) if isinstance(record, dict) else None
                if type(name) is float and name.is_integer() and abs(name) < 2**53:
                    name = int(name)  # JSON has one kind of number
                if not isinstance(name, int | str) or isinstance(name, bool):
                    cause = f'{section}[{i}] needs a string or an integer as its "{field}"'
                    raise source.error(cause, _line(source, section, records, i))
                place = position[field].setdefault(name, len(position[field]))
                if section == "incidences":
                    pairs.append(place)
            if len(record) > len(fields):
                unused.update(k for k, v in record.items() if k not in fields and v != {})
    nodes, edges = list(position["node"]), list(position["edge"])
    if not nodes:
        raise source.error("this is valid HIF, but it has no elements (nodes)")
    if unused:
        source.note(f"these fields are not used: {shown(sorted(unused))}")
    ones = np.ones(len(pairs) // 2, bool)
    a = sparse.coo_array((ones, (pairs[::2], pairs[1::2])), shape=(len(edges), len(nodes)))
    return SetSystem.from_matrix(a, elements=nodes, ranges=edges)


def _line(source: Source, section: str, records: list[Any], i: int) -> int | None:
    """The line on which a record starts, which the json module does not keep."""
    decode, gap = json.JSONDecoder().raw_decode, re.compile(r"[\s,]*")
    for key in re.finditer(rf'(?<!\\)"{section}"\s*:\s*\[', source.text):
        if len(decode(source.text, key.end() - 1)[0]) == len(records):
            start = end = key.end()
            for _ in range(i + 1):
                start = gap.match(source.text, end).end()  # type: ignore[union-attr]
                end = decode(source.text, start)[1]
            return source.line_at(start)
    return None


def ids(names: list[Any], what: str, notes: list[str]) -> list[int | str]:
    """Names as HIF ids, which are distinct integers or strings."""
    result = [name if type(name) in (int, str) else str(name) for name in names]
    if len(set(result)) < len(result):
        raise ValueError(f"HIF needs a different name for each {what}, and some are the same")
    if result != names:
        notes.append(f"{what} names that are neither integers nor strings were written as text")
    return result


def lines(a: sparse.csr_array, nodes: list[int | str], edges: list[int | str]) -> Iterator[str]:
    """The file for a matrix of ranges by elements, with one record on each line."""
    node = [f'"node": {json.dumps(name)}' for name in nodes]
    edge = [f'"edge": {json.dumps(name)}' for name in edges]
    incidences = (
        f"{edge[i]}, {node[j]}"
        for i, (start, stop) in enumerate(pairwise(a.indptr))
        for j in a.indices[start:stop].tolist()
    )
    yield '{"network-type": "undirected"'
    for section, records in zip(_SECTIONS, (node, edge, incidences), strict=True):
        yield f',\n"{section}": ['
        yield from (f"{',' if k else ''}\n{{{record}}}" for k, record in enumerate(records))
        yield "\n]"
    yield "}\n"
