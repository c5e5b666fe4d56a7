"""The manual as a site, in a browser: its search finds things, and its pages fit the screen."""

import json
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from support.cases import ROOT

pytestmark = pytest.mark.slow

CUT_OFF = """[...document.querySelectorAll("article pre > code, article .md-typeset__scrollwrap")]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent)"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def folder(tmp_path):
    pytest.importorskip("mkdocs")
    shutil.which("chromium") or pytest.skip("Chromium is not installed")
    build = [sys.executable, "-m", "mkdocs", "build", "--quiet", "--site-dir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    return tmp_path


@pytest.fixture
def address(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def page(address):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        yield browser.new_page(base_url=address, viewport={"width": 1280, "height": 800})


def test_the_site_in_a_browser(folder, address, page):
    """One test, since each worker that took a part of it would build the site again."""
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    page.goto("index.html")
    assert_first_result(page, "own cost", "glossary.html", "Own cost")
    assert_first_result(page, "--time-limit", "command-line.html", "--time-limit")
    assert_first_result(page, "solve_unit", "python.html", "ucgap.solve_unit")

    # Each page would spend a second on indexing for a search that is not made.
    index = folder / "search" / "search_index.json"
    index.write_text(json.dumps(json.loads(index.read_text("utf-8")) | {"docs": []}), "utf-8")
    for name in ("index.html", "python.html", "command-line.html"):
        page.goto(name)
        assert page.evaluate(CUT_OFF) == [], name

    page.set_viewport_size({"width": 390, "height": 800})
    too_wide = {}
    figures = []
    for path in sorted(folder.glob("*.html")):
        page.goto(path.name)
        if (width := page.evaluate("document.documentElement.scrollWidth")) > 390:
            too_wide[path.name] = width
        figures += page.evaluate("[...document.images].map(image => image.alt)")
    assert too_wide == {}
    assert set(described_figures()) <= set(figures)
    assert [url for url in requests if not url.startswith((address, "data:"))] == []


def assert_first_result(page, query, name, title):
    from playwright.sync_api import expect

    box = page.locator(".md-search__input")
    box.fill(query)
    box.press("End")  # the search starts when a key is released
    first = page.locator(".md-search-result__item").first
    expect(first).to_contain_text(title, timeout=30_000)
    assert name in first.locator("a").first.get_attribute("href")


def described_figures():
    for lesson in (ROOT / "notebooks").glob("*.ipynb"):
        for cell in json.loads(lesson.read_text("utf-8"))["cells"]:
            draws = any("image/png" in out.get("data", {}) for out in cell.get("outputs", []))
            if draws and "alt" in cell["metadata"] and "exercise" not in cell["metadata"]:
                yield cell["metadata"]["alt"]
