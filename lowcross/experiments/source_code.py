"""What a function's code says: whose it is, its text, and the names that it uses."""

import ast
import dis
import linecache
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any
from warnings import catch_warnings

_INSTALLED = [Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib", "purelib")]
_INSTALLED.append(Path(__file__).parents[1])
_KIND_FLAGS = 0x2AC  # *args, **kwargs, generator, coroutine, async generator


@lru_cache(maxsize=4096)
def installed_file(file: str) -> bool:
    """Whether a file belongs to Python, to lowcross, or to a package in site-packages."""
    path = Path(file)
    packaged = bool({"site-packages", "dist-packages"} & set(path.parts))
    return packaged or file.startswith("<frozen") or any(map(path.is_relative_to, _INSTALLED))


def made_by_a_compiler(module: Any) -> bool:
    """Whether this is the `__module__` of one of the types that Cython or pybind11 keep inside."""
    return not isinstance(module, str | None) or str(module).startswith(("_cython_", "pybind11_"))


def installed(module: str | None) -> bool:
    """The same for a module's name. Nothing is imported to find out."""
    if made_by_a_compiler(module):
        return True
    top = (module or "__main__").partition(".")[0]
    if top == "__main__":
        return False
    spec = getattr(sys.modules[top], "__spec__", None) if top in sys.modules else find_spec(top)
    if spec is None:
        return False
    places = [spec.origin] if spec.origin else list(spec.submodule_search_locations or [])
    return bool(places) and all(x in ("built-in", "frozen") or installed_file(x) for x in places)


def codes(code: CodeType) -> Iterator[CodeType]:
    """A piece of compiled code, and all that is defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


def uses(function: FunctionType) -> tuple[list[str], list[str]]:
    """The global variables that a function reads, and what it imports: `a`, and `a.b` from it."""
    variables, imports = set(), set()
    for code in codes(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for i, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
                variables.add(step.argval)
            elif step.opname == "IMPORT_NAME":
                dots, names = "." * steps[i - 2].argval, steps[i - 1].argval or ()
                module = resolve_name(dots + step.argval, function.__globals__.get("__package__"))
                imports |= {module, *(f"{module}.{name}" for name in names)}
    return sorted(variables), sorted(imports)


def bytecode(code: Any) -> str:
    """All that decides what compiled code does, without its file and line numbers."""
    if isinstance(code, CodeType):
        counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
        names = code.co_name, code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
        body = code.co_code, code.co_exceptiontable, list(map(bytecode, code.co_consts))
        return repr((counts, code.co_flags & _KIND_FLAGS, names, body))
    return repr(sorted(map(repr, code)) if isinstance(code, frozenset) else code)


def source(code: CodeType) -> str | None:
    """The text of a function without comments and layout, if it compiles to just this code.

    Text is the same on every version of Python, as bytecode is not. But the file may have been
    edited since it was imported.
    """
    linecache.checkcache(code.co_filename)
    lines = linecache.getlines(code.co_filename)
    if _parsed.get(code.co_filename, [None])[0] is not lines:
        _parsed[code.co_filename] = lines, _definitions("".join(lines))
    node = _parsed[code.co_filename][1].get(bytecode(code))
    return node and ast.unparse(node)


_parsed: dict[str, Any] = {}  # for each file or cell: its lines, and their definitions


def _definitions(text: str) -> dict[str, ast.AST]:
    """Each `def` in a text, by its bytecode. Python compiles it whole, and IPython in pieces."""
    found: dict[str, ast.AST] = {}
    with suppress(SyntaxError, ValueError), catch_warnings(action="ignore"):
        tree = ast.parse(text)
        nodes = {
            (node.name, min([node.lineno, *(x.lineno for x in node.decorator_list)])): node
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef)
        }
        for piece in [tree, *(ast.Module([statement], []) for statement in tree.body)]:
            with suppress(SyntaxError):
                for code in codes(compile(piece, "", "exec", dont_inherit=True)):
                    if node := nodes.get((code.co_name, code.co_firstlineno)):
                        found[bytecode(code)] = node
    return found
