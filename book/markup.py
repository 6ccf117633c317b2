"""Turn a plain notebook into a page of the book.

The notebooks hold only Markdown that every viewer knows. These forms get the book's own look:

    ([Name 1992](../book/references.bib#Key); ...)    a citation
    > **Theorem** (title)                             a theorem or definition, in a cell of its own
    **Proof.** ... ∎                                  a proof, likewise
    <details><summary>Solution</summary> ...          a solution, folded with the code cell after it

Cells tagged ``lead`` move up to the title, so that a page opens with its finding.
"""

import re
from typing import Any

from nbformat.v4 import new_markdown_cell

LINK = r"\[[^\]]+\]\(\.\./book/references\.bib#(\w+)\)"
CITATION = re.compile(rf"\({LINK}(?:;\s+{LINK})*\)")
STATEMENT = re.compile(r"> \*\*(Theorem|Definition)\*\* \((.*)\)\n")
PROOF = re.compile(r"\*\*Proof\.\*\*\s(.*)\s∎", re.DOTALL)
SOLUTION = re.compile(r"<details><summary>Solution</summary>(.*)</details>", re.DOTALL)


def to_myst(text: str) -> str:
    text = CITATION.sub(lambda found: f"{{cite}}`{','.join(re.findall(LINK, found[0]))}`", text)
    if found := STATEMENT.match(text):
        body = re.sub(r"^> ?", "", text[found.end() :], flags=re.MULTILINE)
        label = "-".join(re.findall("[a-z0-9]+", found[0].lower()))  # must be unique in the book
        return f":::{{prf:{found[1].lower()}}} {found[2]}\n:nonumber:\n:label: {label}\n{body}\n:::"
    if found := PROOF.fullmatch(text):
        return f":::{{prf:proof}}\n{found[1]}\n:::"
    return text


def _with_solution(exercise: Any, code: Any) -> Any:
    """One cell in which a single fold holds the reasoning, the code and what that printed."""
    printed = "".join(output.text for output in code.outputs)
    listing = f"```python\n{code.source}\n```\n\n```text\n{printed}```"
    fold = SOLUTION.sub(
        lambda found: f":::{{dropdown}} Solution{found[1]}\n{listing}\n:::", exercise.source
    )
    return new_markdown_cell(fold)


def to_page(notebook: Any) -> None:
    """Change an executed notebook in place. It can no longer be run from top to bottom."""
    lead, rest = list[Any](), list[Any]()
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata.pop("jupyter", None)
        if cell.cell_type == "markdown":
            cell.source = to_myst(cell.source)
        if "solution" in tags:
            rest[-1] = _with_solution(rest[-1], cell)
        else:
            (lead if "lead" in tags else rest).append(cell)
    notebook.cells = [rest[0], *lead, *rest[1:]]
