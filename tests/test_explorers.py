import shutil
import sys

import pytest

pytest.importorskip("ipywidgets")

import ipywidgets
import matplotlib.pyplot as plt

from lowcross import explorers

WIDGET = "application/vnd.jupyter.widget-view+json"


def draw(k):
    left, right = plt.figure(figsize=(3.6, 1)), plt.figure(figsize=(3.6, 1))
    left.subplots().plot([0, k], [0, 1])
    return f'{k} < "9"', {"A line.": left, "Nothing.": right}


@pytest.fixture
def shown(monkeypatch):
    """The one bundle that an explorer displays, and its widget."""
    bundles, boxes, box = [], [], ipywidgets.VBox
    monkeypatch.setattr(explorers, "display", lambda bundle, raw: bundles.append(bundle))
    monkeypatch.setattr(ipywidgets, "VBox", lambda items: boxes.append(box(items)) or boxes[-1])
    explorers.explore(draw, [2, 4, 8], "k")
    (bundle,) = bundles
    return bundle, boxes


@pytest.mark.parametrize("place", ["Colab", "no ipywidgets", "ipywidgets 7"])
def test_only_the_html_is_shown_where_widgets_cannot_work(place, monkeypatch, request):
    if place == "Colab":
        monkeypatch.setitem(sys.modules, "google.colab", object())
    elif place == "no ipywidgets":
        monkeypatch.setitem(sys.modules, "ipywidgets", None)
    else:
        monkeypatch.delattr(ipywidgets.Widget, "_repr_mimebundle_", raising=False)
    bundle, _ = request.getfixturevalue("shown")
    assert set(bundle) == {"text/html", "text/plain"}
    assert bundle["text/html"].count("<img") == 2  # one frame, whatever a viewer strips
    assert bundle["text/html"].count("data:image/png") == 8


@pytest.mark.skipif(ipywidgets.__version__.startswith("7."), reason="needs ipywidgets 8")
def test_the_widget_steps_through_the_frames(shown):
    bundle, (widget,) = shown
    assert bundle[WIDGET]["model_id"] == widget.model_id
    assert not plt.get_fignums()
    slider, view = widget.children
    assert ">2 &lt;" in view.value
    slider.value = slider.max
    assert ">8 &lt;" in view.value


def test_the_html_works_offline_on_a_phone(shown):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 340, "height": 700}, offline=True)
        page.set_content(2 * shown[0]["text/html"])
        page.get_by_label("k").first.press("ArrowRight")
        assert page.locator(".lc-frame:visible").all_inner_texts() == ['4 < "9"', '2 < "9"']
        image = page.locator(".lc-explorer img:visible").first
        assert image.get_attribute("alt") == 'A line. 4 < "9"'
        assert image.evaluate("image => image.naturalWidth") == 432
        assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_no_values():
    with pytest.raises(ValueError, match="values is empty"):
        explorers.explore(draw, [], "k")
