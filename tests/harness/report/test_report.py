import io
import shutil

import pytest
from matplotlib import pyplot

import ucgap
from support.cases import HOSTILE, hostile_case, small
from ucgap import plot


@pytest.fixture(scope="module")
def comparison():
    return ucgap.compare(hostile_case())


@pytest.mark.parametrize("width", [1280, 375])
@pytest.mark.slow
def test_the_report_in_a_browser(comparison, tmp_path, width):
    chromium = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    ucgap.save(comparison, path := tmp_path / "report.html")
    trouble, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": width, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert page.inner_text("h1") == HOSTILE[1]
        assert f"{comparison['milp'].cost:,.2f}" in page.locator("table").first.inner_text()
        assert f"line {HOSTILE[2]}" in page.inner_text("body")
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 0).length") >= 5
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        player, drawn = page.locator(".player").first, "canvas => canvas.toDataURL()"
        before = player.locator("canvas").first.evaluate(drawn)
        status_height = player.locator("output").bounding_box()["height"]
        last = comparison["alr"].iterations
        player.locator("input").fill(str(last))
        assert player.locator("output").inner_text().startswith(f"Iteration {last} of {last}")
        assert player.locator("output").bounding_box()["height"] == status_height
        assert player.locator("canvas").first.evaluate(drawn) != before

        # The Back button restores the slider, and the charts must follow it.
        page.goto("about:blank")
        page.go_back()
        restored = player.locator("input").input_value()
        assert player.locator("output").inner_text().startswith(f"Iteration {restored} of")
        player.locator("button").click()
        assert player.locator("button").inner_text() == "Pause"
    assert trouble == []
    assert {url for url in requests if not url.startswith("data:")} == {path.as_uri()}


def test_names_stay_text_in_markdown_latex_and_notebooks(comparison):
    named = ucgap.compare(small("islands").with_fields(name=HOSTILE[3]), ["milp"])
    assert r"\[bold\]x\[/\]\|\_\&%\#" in named.to_markdown()
    assert r"{[}bold{]}x{[}/{]}\textbar{}\_\&\%\#" in named.to_latex()
    for shown in (comparison, comparison.case, comparison["alr"]):
        assert "<script>" not in shown._repr_html_()


def test_each_plot_draws_on_the_axes_it_is_given(comparison):
    case, milp, alr = comparison.case, comparison["milp"], comparison["alr"]
    drawings = {
        plot.convergence: (comparison,),
        plot.violation: (comparison,),
        plot.multipliers: (alr,),
        plot.commitment: (case, milp),
        plot.difference: (case, milp, alr),
        plot.dispatch: (case, milp),
        plot.line_loading: (case, milp),
        plot.prices: (milp,),
    }
    for draw, arguments in drawings.items():
        figure, ax = pyplot.subplots(figsize=(6.4, 3.8), layout="constrained")
        assert draw(*arguments, ax=ax) is ax
        assert ax.get_xlabel() and ax.get_ylabel()
        figure.savefig(io.BytesIO())  # a name that was read as a formula would fail here
        if legend := ax.get_legend():
            assert legend.get_window_extent().x1 <= figure.bbox.x1
        pyplot.close(figure)


def test_the_frontier_has_the_hand_calculated_points():
    case = small("two-caps")
    results = [ucgap.solve(case.with_cap("city", max=most), "milp") for most in (400, 1000)]
    (line,) = plot.frontier(case, results, "so2").lines
    assert sorted(line.get_ydata()) == pytest.approx([260 * 10 + 40 * 50, 5200])
    assert line.get_xdata() == pytest.approx([520, 520])
