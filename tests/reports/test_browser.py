"""A report as its reader uses it, in a headless Chromium that all these tests share."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import compelled
from oracles import arrows

pytestmark = pytest.mark.xdist_group("browser")

LAWN = compelled.read(Path(__file__).parents[2] / "examples" / "lawn.bif")


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        give_up("The report's browser tests need Chromium on the path.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens the page of a result. Afterwards it must have raised no error and asked for nothing."""
    path, faults, pages = tmp_path / "report.html", [], []

    def opened(result, **options):
        compelled.report(result, path)
        pages.append(page := browser.new_page(offline=True, **options))
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


def listed(page, heading):
    return page.locator(f"#panel h3:has-text('{heading}') + ul button").all_inner_texts()


def view(page):
    return [float(number) for number in page.get_attribute("#canvas svg", "viewBox").split()]


def edge_names(page):
    return page.locator("#edges tbody th:visible").all_inner_texts()


def test_a_click_explains_an_edge_or_a_node(open_report):
    page = open_report(LAWN)
    box = page.locator(".edge", has_text="clouds — rain").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert "60%" in page.inner_text("#panel")
    assert "Turn 'season' -> 'clouds'" in page.inner_text("#panel")
    page.locator(".node", has_text="wet_grass").click()
    assert listed(page, "Definite causes") == ["clouds", "rain", "season", "sprinkler"]
    assert listed(page, "Possible causes") == ["umbrellas"]
    assert listed(page, "Definite effects") == ["muddy_paws"]


def test_the_keyboard_reaches_search_zoom_and_reasons(open_report):
    page = open_report([(f"v{number}", f"v{number + 1}") for number in range(70)])
    whole = view(page)
    page.fill("#query", "V65")
    page.keyboard.press("Enter")
    assert page.inner_text("#panel h2") == "v65"
    frame, node = page.locator("#canvas").bounding_box(), page.locator(".node.chosen").bounding_box()
    assert frame["y"] < node["y"] < frame["y"] + frame["height"]
    assert node["height"] > 20

    for _ in "Find", "-", "+", "Show all", "picture":
        page.keyboard.press("Tab")
    before = view(page)
    page.keyboard.press("ArrowUp")
    assert view(page)[1] < before[1]
    page.keyboard.press("+")
    assert view(page)[2] < before[2]
    page.keyboard.press("0")
    assert view(page) == whole

    page.locator("#edges tbody button").first.press("Enter")
    assert "is reversible" in page.inner_text("#panel:focus")
    page.keyboard.press("Escape")
    assert page.locator(".chosen").count() == 0


def test_a_drag_moves_the_picture_and_a_print_shows_it_all(open_report):
    page = open_report(LAWN)
    for _ in range(2):
        page.click("#zoom-in")
    before, box = view(page), page.locator("#canvas").bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 160)
    page.mouse.up()
    assert view(page)[1] < before[1]
    assert page.locator(".chosen").count() == 0
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert view(page)[:2] == [0, 0]
    assert page.is_hidden("#search")


def test_the_threshold_hides_edges_and_the_table_sorts(open_report):
    page = open_report(compelled.Beliefs([arrows("ac bc cd"), arrows("ac cd")], weights=[3, 1]))
    # The classes that compel c -> d hold under 0.8, so it is not shown as settled.
    for expected in ["a — c", "c — d", "b → c"], ["b → c", "c — d", "a — c"]:
        page.get_by_role("button", name="Backward").click()
        assert edge_names(page) == expected
    page.fill("#threshold", "80")
    assert edge_names(page) == ["c — d", "a — c"]
    assert page.locator(".edge[hidden]").text_content().strip().startswith("b → c")
    assert page.is_hidden(".edge[hidden]")
    page.locator("#n0").press("Enter")
    assert "d 83%" in page.inner_text("#panel")


def test_names_stay_text_and_a_phone_needs_no_sideways_scroll(open_report):
    names = ["</script><script>alert(1)</script>", "<b>x", 'a"b', "{{ 7 * 7 }}", "<!-- &amp; '", "w" * 90]
    page = open_report([(name, names[0]) for name in names[1:]], viewport={"width": 360, "height": 700})
    assert sorted(page.locator(".node text").all_text_contents()) == sorted(names)
    assert edge_names(page) == [f"{name} → {names[0]}" for name in names[1:]]
    page.fill("#query", names[0])
    page.keyboard.press("Enter")
    assert sorted(listed(page, "Definite causes")) == sorted(names[1:])
    page.locator("#edges tbody button").first.click()
    assert f"'{names[1]}' -> '{names[0]}' is compelled" in page.inner_text("#panel")
    assert (page.locator("b").count(), page.locator("script").count()) == (0, 2)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_without_scripts_the_text_picture_and_table_remain(open_report):
    page = open_report(LAWN, java_script_enabled=False)
    assert "3 arrows are compelled" in page.inner_text("header")
    assert page.locator(".node:visible").count() == len(edge_names(page)) == 7
    page.locator("summary").first.click()
    assert "is part of the v-structure" in page.inner_text("#edges")
    assert page.is_hidden("#search")
