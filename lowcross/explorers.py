"""A slider over drawn frames that works in JupyterLab and in a static page alike."""

import base64
import io
import json
import sys
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

__all__ = ["explore"]

DPI = 120
COLOURS = 32  # a small palette keeps the frames small
SHOW = (
    "const frame = this.closest('.lc-explorer').querySelector('.lc-frame');"
    "frame.innerHTML = JSON.parse(this.dataset.frames)[this.value];"
    "this.setAttribute('aria-valuetext', frame.textContent)"
)


def _image(figure: Figure, alt: str) -> str:
    """Close the figure and return it as an <img>, on white so that it reads in any theme."""
    raw, png = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="png", dpi=DPI, facecolor="white", pil_kwargs={"compress_level": 0})
    plt.close(figure)
    picture = Image.open(raw).convert("RGB")
    width, height = picture.size
    picture.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(png, "png")
    return (
        f'<img alt="{escape(alt)}" width="{width}" height="{height}" '
        f'style="width:{width * 96 // DPI}px;max-width:100%;height:auto" '
        f'src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'
    )


def _frame(caption: str, panels: dict[str, Figure]) -> str:
    """The panels side by side, or one under another on a narrow screen, above their caption."""
    images = "".join(_image(figure, f"{alt} {caption}") for alt, figure in panels.items())
    return (
        f'<div style="display:flex;flex-wrap:wrap;gap:4px;align-items:center">{images}</div>'
        f'<div style="min-height:3em;line-height:1.5">{escape(caption)}</div>'
    )


def _live(frames: list[str], label: str) -> dict[str, Any]:
    """The slider as a widget; nothing without ipywidgets 8, or in Colab, which shows HTML well."""
    try:
        import ipywidgets
    except ImportError:
        return {}
    if "google.colab" in sys.modules or not hasattr(ipywidgets.Widget, "_repr_mimebundle_"):
        return {}
    style = {"description_width": "initial"}
    slider = ipywidgets.IntSlider(
        max=len(frames) - 1, description=label, readout=False, style=style
    )
    view = ipywidgets.HTML(frames[0])
    ipywidgets.dlink((slider, "value"), (view, "value"), frames.__getitem__)
    return ipywidgets.VBox([slider, view])._repr_mimebundle_()


def explore(
    draw: Callable[[Any], tuple[str, dict[str, Figure]]], values: Iterable[Any], label: str
) -> None:
    """Display a slider named ``label`` that steps through ``draw(value)`` for each value.

    ``draw`` returns a caption and the frame's figures, each keyed by its alt text. Figures up to
    3.6 inches wide stay legible on a phone. Every frame is drawn now, so the output can hold both
    an ipywidget, which JupyterLab shows, and plain HTML, which needs no kernel and no network.
    """
    frames = [_frame(*draw(value)) for value in values]
    if not frames:
        raise ValueError("values is empty: an explorer needs at least one frame")
    # Only the first frame is markup, so a viewer that strips scripts and styles shows just that.
    html = (
        '<div class="lc-explorer">'
        '<label style="display:flex;gap:1em;align-items:center;max-width:30em;margin:.5em 0">'
        f'{escape(label)}<input type="range" min="0" max="{len(frames) - 1}" value="0" '
        f'autocomplete="off" style="flex:1;min-width:0" oninput="{escape(SHOW)}" '
        f'data-frames="{escape(json.dumps(frames))}"></label>'
        f'<div class="lc-frame">{frames[0]}</div></div>'
    )
    bundle = {
        **_live(frames, label),
        "text/html": html,
        "text/plain": f"{label}: a slider over {len(frames)} frames",
    }
    display(bundle, raw=True)
