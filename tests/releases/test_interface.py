"""The first promise: programs and papermill calls written against a release keep working."""

import importlib
import inspect
import json
import re
from pathlib import Path

import chapters
import matplotlib.pyplot as plt
import pytest
import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


each_notebook = pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(release, name, id=f"{release.name}-{name}")
        for release in RELEASES
        for name in recorded(release, "notebooks")
    ],
)


def accepts(new, old):
    """Whether every call that fits the old arguments means the same with the new ones."""
    positional = [argument for argument in old if argument.startswith("POSITIONAL")]
    needed = [x for x in new if x not in old and "=" not in x and not x.startswith("VAR")]
    return new[: len(positional)] == positional and set(old) <= set(new) and not needed


def test_what_counts_as_a_break():
    a, b, c = "POSITIONAL_OR_KEYWORD a", "POSITIONAL_OR_KEYWORD b=1", "KEYWORD_ONLY c=2"
    assert accepts([a, b, c], [a, b]) and accepts([a, b, c], [a, c])
    for broken in ([b, a], [a], [a, b.replace("1", "5")], [a, b, "KEYWORD_ONLY c"]):
        assert not accepts(broken, [a, b])


@each_release
def test_public_names_and_their_arguments(release):
    for path, old in recorded(release, "interface")["names"].items():
        module, name, *member = re.split(r":|\.(?=\w+$)", path)
        value = getattr(importlib.import_module(module), name)
        if member:
            assert hasattr(value, *member) or member[0] in inspect.get_annotations(value), path
            value = getattr(value, *member, None)
        assert old is None or accepts(record.arguments(value), old), path


@each_release
def test_make_targets(release):
    targets = re.findall(r"^([a-z-]+):", (chapters.ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(recorded(release, "interface")["make"]) <= set(targets)


@each_notebook
def test_notebooks_keep_their_parameters(release, name):
    cells = recorded(release, "notebooks")[name]
    (old,) = (cell["source"] for cell in cells if "parameters" in cell["tags"])
    (new,) = chapters.tagged(name, "parameters")
    old_names, new_names = (re.findall(r"^(\w+) =", cell, re.MULTILINE) for cell in (old, new))
    assert old_names and set(old_names) <= set(new_names)


@each_notebook
@pytest.mark.book
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
def test_code_copied_from_a_release_runs(release, name, tmp_path, request, capsys):
    if name == "networks":
        request.getfixturevalue("networks")
    small = [f"{key} = {value!r}" for key, value in recorded(release, "parameters")[name].items()]
    cells = []
    for cell in recorded(release, "notebooks")[name]:
        cells += [cell["source"], *(small if "parameters" in cell["tags"] else [])]
    plt.switch_backend("agg")
    chapters.run_as_script(cells, tmp_path)
    plt.close("all")
    assert capsys.readouterr().out
