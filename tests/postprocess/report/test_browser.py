"""The report in a real browser."""

import os
import re
import shutil
from pathlib import Path

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


@pytest.fixture(scope="module")
def browser():
    """CLAYFEM_REQUIRE_BROWSER turns a skip into a failure, so that CI cannot pass without."""
    give_up = pytest.fail if os.getenv("CLAYFEM_REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("playwright is not installed")
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, NAMES)), playwright.chromium.executable_path)
        if not Path(path).exists():
            give_up("Chromium is not on PATH, and playwright has installed none")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def opened(browser, plate):
    page, events = browser.new_page(viewport={"width": 1200, "height": 900}), []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event, kind=kind: events.append(f"{kind}: {event}"))
    page.on("request", lambda request: events.append(request.url))
    address = (plate.folder / "report.html").as_uri()
    page.goto(address)
    return page, events, address


@pytest.fixture
def page(opened):
    """Whatever a test does, the page may ask for nothing but itself, and may log nothing."""
    page, events, address = opened
    yield page
    assert events == [address]


def reading_at(page, locator, across, down):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    return page.locator(".reading").inner_text()


def test_a_users_text_stays_text(page, plate):
    assert page.title() == page.locator("h1").inner_text() == plate.summary["title"]
    assert page.locator("b").count() == 0
    assert page.get_by_text("Stress paths at </svg><b>=中/..").is_visible()


def test_the_slider_changes_the_picture_and_not_the_scale(page):
    panel, slider = page.locator(".panel").first, page.get_by_label("Time", exact=True)
    shots, scales = [], []
    for frame in ("1", slider.get_attribute("max"), "1"):
        slider.fill(frame)
        shots.append(panel.locator("svg").first.screenshot())
        scales.append(panel.locator(".scale").inner_html())
    assert shots[0] != shots[1]
    assert shots[0] == shots[2]
    assert scales[0] == scales[1]


def test_a_contour_is_read_by_pointing(page, plate):
    slider = page.get_by_label("Time", exact=True)
    slider.fill(slider.get_attribute("max"))
    text = reading_at(page, page.locator(".panel .rim").nth(1), 0.1, 0.1)
    shown = float(re.search(r"Settlement: (\S+) mm", text)[1])
    assert shown == pytest.approx(1e3 * plate.history["fill.settlement_m"][-1], rel=0.05)


def test_a_curve_is_read_by_pointing_on_each_time_scale(page):
    for scale in ("Root time", "Log time", "Linear time"):
        page.get_by_role("button", name=scale).click()
        view = page.locator(".view:visible")
        assert view.get_attribute("data-name") == scale
        text = reading_at(page, view.locator(".frame").first, 0.97, 0.05)
        assert "Load: 100 kPa" in text


def test_print_has_every_time_scale_and_no_controls(page):
    page.emulate_media(media="print")
    try:
        assert page.locator(".view:visible").count() == 3
        assert page.locator("button:visible, input:visible, nav:visible").count() == 0
    finally:
        page.emulate_media(media="screen")


def test_a_phone_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 380, "height": 700})
    try:
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
    finally:
        page.set_viewport_size({"width": 1200, "height": 900})
