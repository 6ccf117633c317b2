"""A list of names on each line: a set, perhaps after its name, or a node and its neighbours."""

import re

import numpy as np

from ..system import SetSystem
from . import manifest
from .building import graph, ones
from .heading import find_heading
from .names import INTEGER, identify, is_whole, unescape
from .profile import WEIGHTED, Fit, Profile, Verdict
from .source import Source, shown
from .table import NUMBER, SAMPLE, Table, reserve_cells

_NOT_DATA = re.compile(r'"[^"]*"|(?:^|(?<=\r))[ \t]*[#%][^\r\n]*', re.MULTILINE)
_NOT_NUMERIC = re.compile(r"[^0-9\s,;]")
_TAIL = 1000  # characters at the end of a file, which show how it separates names
_RATINGS = 10  # a third column with no more values than this may well be weights
_LATER = 10  # and one that passes the ids so many times over may be times
_HEADING = 3  # the most rows that a title and a header take
_FEW = 6  # under this many pairs, a title or a count above them may well be a set


def split(source: Source) -> Table:
    """The rows. Most may hold one name, so a delimiter counts wherever it occurs."""
    if source.delimiter:
        return Table.of(source)
    marked = any(mark in source.text for mark in '"#%')
    bare = _NOT_DATA.sub("_" * ('"' in source.text), source.text) if marked else source.text
    if manifest.is_ours(source) and re.search("_,|,_", bare):
        return Table.of(source, ",")  # as we write text
    if not _NOT_NUMERIC.search(bare):
        gaps = [x for x in " \t,;" if x in bare] or [" "]
        if len(gaps) > 1:
            return Table(source, " ", source.text.replace(",", " ").replace(";", " "))
        return Table.of(source, gaps[0])
    table = Table.of(source)
    if table.delimiter == " ":
        words = not re.search(r"[0-9] +[0-9]", bare[-_TAIL:])  # between numbers, a space separates
        for other in "\t,;" if words else ",;":
            if re.search(rf"{other} *[^\s{other}]", bare):
                return Table.of(source, other)
    return table


def _table(source: Source) -> Table:
    table = split(source)
    for line, comment in table.comments:
        if re.match(r"[#%]\w", comment):
            source.note(f"skipped as a comment; if {shown(comment[:20])} is a name, quote it", line)
            break
    heading = _heading_rows(source, table)
    if heading and not source.header:
        text = shown(" ".join(table.row(0)))
        source.note(f"skipped {text} as a heading (header=False keeps it)", table.lines[0])
    return table[heading:]


def _heading_rows(source: Source, whole: Table) -> int:
    """Any row can be a list, so a heading counts only if asked for, or if just numbers follow."""
    if source.header is not None or source.format != "sets" or manifest.is_ours(source):
        return int(bool(source.header))
    titles, header, _ = find_heading(whole, None)
    rows = titles + bool(header)
    if not 0 < rows <= min(_HEADING, (len(whole) - 1) // 2):
        return 0
    return 0 if re.search(r"[^-0-9.,;\s]", "".join(whole.cells[whole.starts[rows] :])) else rows


def _sample(table: Table) -> list[list[str]]:
    """Rows from all over the table, and some of the longest, without their empty cells."""
    spread = np.linspace(0, len(table) - 1, SAMPLE, dtype=int)
    longest = np.argsort(table.filled, kind="stable")[-SAMPLE // 4 :]
    return [list(filter(None, table.row(i))) for i in np.union1d(spread, longest)]


def _is_value(cell: str) -> bool:
    """Whether a cell is a fraction or NetworkX's attributes, and so is no name."""
    fraction = NUMBER.fullmatch(cell) and "." in cell and not is_whole(cell)
    return bool(fraction) or cell.startswith("{")


def test(source: Source) -> Verdict:
    """For "sets", "named_sets", "gmt" and "adjlist". Rows that are all pairs are no lists."""
    profile = Profile.of(source)
    table = profile.whole[_heading_rows(source, profile.whole) :]
    if profile.named or not len(table) or (table.filled == 2).all():
        return Verdict(Fit.NO)
    rows, start = _sample(table), {"sets": 0, "gmt": 2}.get(str(source.format), 1)
    if any(_is_value(cell) for row in rows for cell in row[:SAMPLE]):
        return Verdict(Fit.NO)
    if profile.is_matrix and profile.width - start > 2:  # a list holds 0 and 1 once each
        return Verdict(Fit.NO)
    if source.format != "sets" and not _starts_with_names(table, rows, str(source.format)):
        return Verdict(Fit.NO)
    edges = profile.edge_rows
    if source.format == "sets" and len(profile.header) < edges.filled.max():
        no_edges = edges.filled.min() < 2 or len(table) - len(edges) > _HEADING
        if _unlike_edges(split(source) if no_edges else edges):
            return Verdict(Fit.LIKELY, "the rows do not look like edges")
    in_doubt = edges.filled.max() > 2 or len(edges) < min(_FEW, len(table))
    return Verdict(Fit.RIVAL if in_doubt else Fit.POSSIBLE)


def _starts_with_names(table: Table, rows: list[list[str]], format: str) -> bool:
    """Whether each row starts with a name of its own: a node's for "adjlist", else a range's."""
    heads, members = set(table.column(0)), {cell for row in rows for cell in row[1:]}
    linked = len(members & heads)
    if len(heads) < len(table):
        return False
    if format == "adjlist":
        return linked > 0 and linked >= len(members) / 2 and bool(np.ptp(table.filled))
    named = not linked and not all(INTEGER.fullmatch(row[0]) for row in rows)
    if format == "named_sets":
        return named
    descriptions = set(table.column(1))
    described = len(descriptions) == 1 and not INTEGER.fullmatch(descriptions.pop())
    return table.delimiter == "\t" and (named or described)


def _unlike_edges(table: Table) -> bool:
    """Whether rows without a header look more like sets than like edges with some attributes."""
    rows, lengths = _sample(table), np.unique(table.filled)
    if lengths.max() <= 2 or sum(len(set(row)) < len(row) for row in rows) > len(rows) / 10:
        return False
    if len(lengths) > 3 or (len(lengths) == 1 and lengths[0] > 2 * WEIGHTED):
        return True
    if not all(INTEGER.fullmatch(cell) for row in rows for cell in row):
        return len(lengths) == 3
    if len(lengths) == 1 and lengths[0] <= WEIGHTED:
        return False
    # Further ids are of the size of the first two, where weights are small and times are large.
    nodes = [int(cell) for row in rows for cell in row[:2]]
    extra = [int(cell) for row in rows for cell in row[2:]]
    if lengths.tolist() == [2, 3] and len(set(extra)) <= _RATINGS:
        return False
    return bool(np.median(nodes) / 2 <= np.median(extra) and max(extra) <= _LATER * max(*nodes, 1))


def read(source: Source) -> SetSystem:
    """The system, for the format "sets", "named_sets" or "adjlist"."""
    table = _table(source)
    if not len(table):
        raise source.error("there is a header but no data")
    cells, row = table.entries()
    if "'" in source.text:
        cells = np.frompyfunc(unescape, 1, 1)(cells)
    if source.format == "sets":
        return _system(source, cells, row, table.lines, None)
    first = np.diff(row, prepend=-1) > 0
    if source.format == "named_sets":
        return _system(source, cells[~first], row[~first], table.lines, cells[first])
    ids, nodes = identify(source, cells[:, None], table.lines[row])
    return graph(source, ids[first, 0][row], ids[:, 0], nodes)


def read_gmt(source: Source) -> SetSystem:
    """Only tabs separate cells here, since a description may hold any other character."""
    reserve_cells(source, "\t")
    lines, names, cells, lengths = [], [], [], []
    for line, text in source.lines(comments=()):
        if not text or (text.startswith(("#", "%")) and "\t" not in text):
            continue
        row = [cell.strip() for cell in text.split("\t")]
        if '"' in text:  # as a spreadsheet saves it
            row = [re.sub(r'^"(.*)"$', lambda x: x[1].replace('""', '"'), cell) for cell in row]
        if len(row) == 1 and re.search("[ ,;]", text):
            cause = f"expected a name, a description and members between tabs, found {shown(text)}"
            raise source.error(cause, line)
        members = list(filter(None, row[2:]))
        cells += members
        lines.append(line)
        names.append(row[0])
        lengths.append(len(members))
    rows = np.repeat(np.arange(len(lines)), lengths)
    return _system(source, np.array(cells, object), rows, np.array(lines), np.array(names, object))


def _system(
    source: Source, cells: np.ndarray, row: np.ndarray, lines: np.ndarray, names: np.ndarray | None
) -> SetSystem:
    """The ranges that hold `cells`. Each cell has its `row`, and each row its line and name."""
    if not len(cells):
        raise source.error("there are no elements")
    ids, elements = identify(source, cells[:, None], lines[row], exact=manifest.is_ours(source))
    a = ones(row, ids[:, 0], (len(lines), len(elements)))
    if names is not None and all(map(INTEGER.fullmatch, names)):
        names = names.astype(np.int64)
    return manifest.restore(source, manifest.find(source), a, elements, names, by_text=True)
