"""What all dashboards share, in a real browser."""

import re

import pytest

from tools.browser import LAPTOP, Visit
from tools.panels import NAMES

pytestmark = pytest.mark.browser
OVERFLOW = (
    "[document.documentElement, document.body, rendered_cells].map(e => e.scrollWidth - innerWidth)"
)


# Whether a control and most of a plot are both on the screen, with nothing over them.
BOTH_IN_VIEW = """() => {
  const control = document.querySelector(".emg-control:not(.emg-hidden)");
  control.scrollIntoView({ block: "nearest" });
  const showing = (el, share) => {
    const { x, y, width, height } = el.getBoundingClientRect();
    return el.contains(document.elementFromPoint(x + width / 2, y + share * height));
  };
  const plot = document.querySelector(".emg-scope canvas, .emg-figure");
  return showing(control, 0.5) && showing(plot, 0.1) && showing(plot, 0.6);
}"""
# A line of Playwright's picture of what a screen reader meets, where the name is missing.
NAMELESS = r"(?m)^ *- (?:slider|textbox|spinbutton|combobox|checkbox|button|link|figure)(?::| \[|$)"


@pytest.mark.parametrize("name", NAMES)
def test_it_draws_and_names_its_parts_on_a_phone_a_laptop_and_a_tablet(visit, name):
    page = visit(name, simple=True, viewport={"width": 390, "height": 750})
    page.page.get_by_role("button", name="Challenge 3").wait_for()
    page.page.wait_for_function(BOTH_IN_VIEW, timeout=20_000)
    assert max(page.page.evaluate(OVERFLOW)) <= 0

    page.page.set_viewport_size(LAPTOP)
    page.show_all()
    assert min(page.coloured_pixels()) > 20
    assert page.page.locator(".emg-error").count() == 0
    assert max(page.page.evaluate(OVERFLOW)) <= 0
    assert not re.findall(NAMELESS, page.page.locator(".emg-panel").aria_snapshot())
    page.page.set_viewport_size({"width": 768, "height": 1024})
    page.page.wait_for_function(f"Math.max(...{OVERFLOW}) <= 0", timeout=20_000)
    assert min(page.coloured_pixels()) > 20


def test_a_challenge_is_met_by_keyboard_alone_and_the_lesson_is_a_link_away(visit):
    page = visit("variability", simple=True)
    page.page.get_by_role("button", name="Challenge 3").wait_for()

    def tab_to(label):
        for _ in range(20):
            page.page.keyboard.press("Tab")
            if page.page.evaluate("document.activeElement.ariaLabel") == label:
                return
        pytest.fail(f"The Tab key does not reach {label}.")

    tab_to("Challenge 3")
    page.page.keyboard.press("Enter")
    page.page.get_by_role("slider", name="Depth (mm)").wait_for()
    tab_to("Depth (mm)")
    page.page.keyboard.press("End")
    page.page.get_by_role("status").get_by_text("Goal met").wait_for()
    assert page.page.get_by_role("slider").get_attribute("aria-valuetext") == "29.0"

    link = page.page.get_by_role("link", name="Lesson 11").evaluate("(link) => link.href")
    lesson = page.page.request.get(link)
    assert (lesson.status, "BEGIN SOLUTION" in lesson.text()) == (200, False)
    assert "YOUR CODE HERE" in lesson.text()


def test_the_landing_page_says_what_each_is_for(browser, address):
    page = Visit(browser)
    page.page.goto(address)
    cards = page.page.locator("nav a").all()
    links = {card.get_attribute("href") for card in cards}
    assert links == {f"voila/render/{name}.ipynb" for name in NAMES}
    assert all(len(card.locator("p").inner_text()) > 20 for card in cards)
    assert all(card.locator("img").evaluate("(image) => image.naturalWidth") for card in cards)
    assert not page.problems
    page.close()


def test_a_computer_too_slow_for_anywidgets_deadline_still_draws(browser, address):
    page = Visit(browser)
    page.page.add_init_script(
        """const timeout = AbortSignal.timeout;
        const atOnce = {addEventListener: (_, expire) => expire()};
        AbortSignal.timeout = (ms) => (ms === 2000 ? atOnce : timeout(ms))"""
    )
    page.open(address, "simulator").move("depth_mm", "End")
    assert any("Failed to initialize" in problem for problem in page.problems)
    assert min(page.coloured_pixels()) > 20
    page.close()
