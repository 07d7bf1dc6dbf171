"""The site, in headless Chromium."""

import functools
import json
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest

from ecglib.analyser.example import example_file
from ecglib.analyser.page.command import report
from ecglib.data.source import Source
from ecglib.runner import pairing
from ecglib.runner._pages import listed, name_of
from ecglib.runner.build import build
from ecglib.runner.comparison import PAPERS

pytestmark = pytest.mark.extra


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site(copy):
    build(copy, run=False)
    handler = functools.partial(Quiet, directory=copy.build)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/book"
        server.shutdown()


def pages_of(project):
    return [
        f"{page.relative_to(project.book).as_posix()}.html"
        for page in listed(project.root).values()
    ]


def test_a_released_address_leads_to_its_page_and_section(tab, site, checkout):
    releases = (checkout.root / "tests/promises/releases").glob("*.json")
    addresses = {
        page for path in releases for page in json.loads(path.read_bytes())["site"]["pages"]
    }
    assert len(addresses) > 20
    for address in addresses:
        tab.goto(f"{site}/../{address}", wait_until="commit")
        tab.wait_for_selector("article h1")
        assert name_of(tab.url) == name_of(address)
    tab.goto(f"{site}/harper.html#another-device", wait_until="commit")
    tab.wait_for_selector("section#another-device")
    assert (tab.url, tab.faults) == (f"{site}/reports/harper.html#another-device", [])


def test_the_api_reference_prints_no_long_default(tab, site):
    tab.goto(f"{site}/manual/api_reference.html")
    assert 0 < max(map(len, tab.locator(".default_value").all_inner_texts())) < 20


def serious_faults(tab):
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(tab, options={"resultTypes": ["violations"]}).response["violations"]
    grave = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [(fault["id"], fault["nodes"][0]["html"][:200]) for fault in grave]


# Whether the page scrolls sideways, and how many tables or formulas are cut off without saying so.
HIDDEN = """() => [document.documentElement.scrollWidth > innerWidth,
    [...document.querySelectorAll("article table, mjx-math")].filter(each =>
        each.getBoundingClientRect().right > innerWidth
        && getComputedStyle(each.parentElement, "::before").content == "none").length]"""


@pytest.mark.parametrize(("scheme", "width"), [("light", 1400), ("dark", 360)])
def test_every_page_is_sound_accessible_and_fits(tab, site, copy, scheme, width):
    tab.emulate_media(color_scheme=scheme)
    tab.set_viewport_size({"width": width, "height": 740})
    pages, faults = pages_of(copy), {}
    assert len(pages) > len(copy.chapters())
    for address in pages:
        assert tab.goto(f"{site}/{address}").ok
        tab.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
        tab.evaluate("window.MathJax?.startup?.promise")
        tab.evaluate("document.getAnimations().forEach(fading => fading.finish())")
        faults[address] = serious_faults(tab)
        faults[address] += ["too wide"] * (tab.evaluate(HIDDEN) != [False, 0])
    assert ({page: found for page, found in faults.items() if found}, tab.faults) == ({}, [])
    assert tab.locator("html").get_attribute("data-theme") == scheme
    tab.evaluate("document.querySelector('article p').style = 'color: #777; background: #888'")
    assert [name for name, _ in serious_faults(tab)] == ["color-contrast"]


def test_a_phones_first_screen_has_an_ecg_and_the_way_to_lesson_1(tab, site):
    from playwright.sync_api import expect

    tab.set_viewport_size({"width": 360, "height": 640})
    tab.goto(f"{site}/index.html")
    expect(tab.locator("article img").first).to_be_in_viewport(ratio=1)
    expect(tab.get_by_role("link", name="start with lesson 1")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("chapter", PAPERS)
def test_a_report_gives_its_verdicts_within_two_screens(tab, site, chapter):
    tab.set_viewport_size({"width": 1400, "height": 900})
    tab.goto(f"{site}/reports/{chapter}.html")
    box = tab.locator("table", has_text="verdict").first.bounding_box()
    assert box["y"] + box["height"] < 1800


@pytest.mark.usefixtures("site")
def test_every_slider_moves_by_keyboard_from_a_file(tab, copy):
    moved = 0
    for script in copy.book.glob("lessons/*.py"):
        if count := len(re.findall(r"^explore\(", script.read_text("utf-8"), re.MULTILINE)):
            tab.goto((copy.build / f"html/book/lessons/{script.stem}.html").as_uri())
            assert tab.locator("form.frames").count() == count
            for form in tab.locator("form.frames").all():
                picture = form.locator("xpath=ancestor::div[3]").locator("img:visible").first
                for slider in form.locator("input").all():
                    seen = []
                    for key in ("Home", "End"):
                        slider.press(key)
                        seen.append(picture.get_attribute("src"))
                    assert (seen[0] != seen[1], form.locator(".frame:visible").count()) == (True, 1)
                    moved += 1
    assert (moved > 20, tab.faults) == (True, [])


def test_a_slider_moves_by_touch(browser, site):
    with browser.new_context(has_touch=True, viewport={"width": 360, "height": 740}) as phone:
        tab = phone.new_page()
        tab.goto(f"{site}/lessons/08_heart_failure_rr_test.html")
        slider = tab.locator(".frames input")
        slider.tap(position={"x": slider.bounding_box()["width"] - 3, "y": 20})
        assert tab.locator(".frame:visible").inner_text().strip() == "A fraction of 1."


def test_the_set_up_is_folded_on_the_site_and_whole_in_the_download(tab, site, copy):
    tab.goto(f"{site}/lessons/01_reading_an_ecg.html")
    set_up = tab.locator(".cell").first
    assert set_up.bounding_box()["height"] < 60
    set_up.get_by_text("Show the set-up").click()
    assert "start_lesson(" in set_up.inner_text()
    name = "book/lessons/01_reading_an_ecg.ipynb"
    download = copy.build / "html/_sources" / name
    assert pairing.checksum(pairing.read(download)) == pairing.checksum(
        pairing.read(copy.root / name)
    )


def test_the_contents_drawer_closes_on_a_choice(tab, site):
    from playwright.sync_api import expect

    tab.set_viewport_size({"width": 360, "height": 740})
    tab.goto(f"{site}/reports/harper.html")
    tab.locator(".secondary-toggle").click()
    tab.locator("dialog[open]").get_by_role("link", name="Noise", exact=True).click()
    expect(tab.locator("dialog[open]")).to_have_count(0)
    expect(tab.locator("#noise > h2")).to_be_in_viewport()


def test_dark_mode_has_no_pale_slab(tab, site):
    tab.emulate_media(color_scheme="dark")
    tab.goto(f"{site}/lessons/05_testing_on_new_people.html")
    behind = "all => all.map(each => getComputedStyle(each).backgroundColor)"
    assert set(tab.locator(".text_html").evaluate_all(behind)) == {"rgba(0, 0, 0, 0)"}


def test_a_printed_lesson_has_its_quiz_and_no_answers(tab, site, answer_the_quiz):
    tab.goto(f"{site}/lessons/10_beats_stockwell_method.html")
    tab.get_by_text("Show the solution").first.click()
    answer_the_quiz()
    tab.emulate_media(media="print")
    printed = tab.locator("article").inner_text()
    assert [text in printed for text in ("check_solution", "✔", "✘")] == [False] * 3
    assert "your code here" in printed
    assert tab.locator(".quiz summary:visible").count() >= 9


def test_a_lesson_has_formulas_a_folded_solution_and_a_quiz_that_marks(tab, site, answer_the_quiz):
    tab.goto(f"{site}/lessons/10_beats_stockwell_method.html")
    tab.wait_for_selector("mjx-container")
    solution = tab.locator(".tag_solution").first
    assert not solution.locator("pre").first.is_visible()
    solution.get_by_text("Show the solution").click()
    assert solution.get_by_text("check_solution").is_visible()
    assert answer_the_quiz() == ["✔", "✘", "✘"]


@pytest.mark.parametrize("width", [390, 820, 1400])
def test_the_menu_button_works(tab, site, width):
    from playwright.sync_api import expect

    logged = []
    tab.on("console", lambda line: logged.append(line.text) if line.type == "error" else None)
    tab.set_viewport_size({"width": width, "height": 800})
    tab.goto(f"{site}/index.html")
    assert tab.locator(".primary-toggle").count() == tab.locator("form.bd-search").count() == 1
    link = tab.locator(".bd-links").get_by_role("link", name="Testing on new people")
    if width == 1400:  # here the menu starts open
        tab.locator(".primary-toggle").click()
    expect(link).not_to_be_in_viewport()
    tab.locator(".primary-toggle").click()
    link.click()
    tab.wait_for_url("**/05_testing_on_new_people.html")
    assert logged + tab.faults == []


@pytest.mark.parametrize(
    ("words", "page"),
    [
        ("lesson 7", "heart_failure_rr_method"),
        ("Lesson 1", "reading_an_ecg"),
        ("Abdou", "rhythm_emd"),
        ("Stockwell", "beats_stockwell_method"),
    ],
)
def test_search_finds_the_page_of_that_name_first(tab, site, words, page):
    tab.goto(f"{site}/../search.html?q={words}")
    tab.locator("ul.search a").first.click()
    tab.wait_for_selector("article h1")
    assert (name_of(urlsplit(tab.url).path), tab.faults) == (page, [])


@pytest.mark.usefixtures("site")
def test_every_internal_link_resolves(copy):
    texts = {path: path.read_text("utf-8") for path in (copy.build / "html/book").rglob("*.html")}
    broken, count = [], 0
    for page, text in texts.items():
        for link in re.findall(r'<(?:a|img|link|script) [^>]*?(?:href|src)="([^":]*)"', text):
            parts, count = urlsplit(link), count + 1
            target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
            named = not parts.fragment or f'id="{unquote(parts.fragment)}"' in texts.get(target, "")
            broken += [] if target.exists() and named else [(page.name, link)]
    assert (broken, count > 1000) == ([], True)


def test_a_report_opens_on_a_phone(tab, tmp_path):
    report(example_file(Source(simulated=True)), None, None, tmp_path / "page.html", False)
    tab.set_viewport_size({"width": 360, "height": 740})
    tab.goto((tmp_path / "page.html").as_uri())
    assert tab.locator("div.paper").count() == 6
    assert not tab.evaluate("document.documentElement.scrollWidth > innerWidth")
    assert tab.faults == []
