"""What the tests of the notebooks share."""

import runpy
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]
NAMES = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))


def path(name):
    return ROOT / "notebooks" / f"{name}.ipynb"


def tagged(name, *tags):
    """The source of a chapter's cells that have one of the tags."""
    cells = nbformat.read(path(name), 4).cells
    return [cell.source for cell in cells if set(tags) & set(cell.metadata.get("tags", []))]


def prose(name):
    cells = nbformat.read(path(name), 4).cells
    return [cell.source for cell in cells if cell.cell_type == "markdown"]


def copyable(name):
    return tagged(name, "imports", "parameters", "experiment")


def printed(notebook):
    """All the text that a notebook's cells put out."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return "\n".join(
        output.get("text") or output.data.get("text/markdown") or output.data.get("text/plain", "")
        for output in outputs
    )


def run_as_script(cells, folder):
    script = folder / "cells.py"
    script.write_text("\n\n".join(cells))
    return runpy.run_path(str(script), run_name="__main__")
