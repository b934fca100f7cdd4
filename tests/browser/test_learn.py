"""The playground under a mouse and a finger, and the player, in a real browser."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from rdmm.analysis.lessons.playground import fit_both, preset
from rdmm.analysis.lessons.sem import film

pytestmark = pytest.mark.browser

ON_SCREEN = """(group, [x, y]) => {
    const place = new DOMPoint(x, y).matrixTransform(group.getScreenCTM());
    return [place.x, place.y];
}"""
PLACES = "dots => dots.map(dot => [+dot.getAttribute('cx'), +dot.getAttribute('cy')])"
CENTRES = """groups => groups.map(group => new DOMMatrix(group.style.transform))
    .map(({e, f}) => [e, f])"""


def plane(visitor, side):
    return visitor.main.locator(".pair .card").nth(side)


def on_screen(visitor, place):
    return plane(visitor, 0).locator(".dots").evaluate(ON_SCREEN, list(place))


def points(visitor):
    """Once the server has answered."""
    expect(visitor.main.locator(".view")).to_have_attribute("aria-busy", "false")
    return np.array(plane(visitor.settle(), 1).locator(".dots circle").evaluate_all(PLACES))


def centres(visitor, side):
    return np.array(plane(visitor, side).locator(".contours g").evaluate_all(CENTRES))


def take(visitor, name):
    visitor.main.get_by_role("button", name=name, exact=True).click()


def test_the_playground_follows_a_mouse_and_a_finger(visitor):
    visitor.open("learn").press("Playground").sees("60 of 400 points")
    mouse, expected = visitor.page.mouse, preset("two").copy()
    mouse.move(*on_screen(visitor, expected[45]))
    mouse.down()
    mouse.move(*on_screen(visitor, (8, 5)), steps=6)
    # The fits follow while the button is still down.
    expect(plane(visitor, 1).locator(".label")).to_have_text("weight 0.01")
    expect(plane(visitor, 0).locator(".label")).to_have_text("weight 1.00")
    mouse.up()
    dragged, expected[45] = points(visitor), (8, 5)
    assert dragged == pytest.approx(expected, abs=0.06)
    for side, fit in enumerate(fit_both(dragged, 2)):
        assert centres(visitor, side) == pytest.approx(fit.means, abs=0.001)
    assert (points(visitor.refresh().sees("60 of 400")) == dragged).all()

    screen = visitor.context.new_cdp_session(visitor.page)

    def touch(kind, *places):
        fingers = [dict(zip("xy", on_screen(visitor, place), strict=True)) for place in places]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    take(visitor, "Spray")
    touch("touchStart", (-5, 4))
    visitor.sees(re.compile(r"^(?!6\d)\d+ of 400"))
    touch("touchEnd")
    sprayed = points(visitor)
    assert np.median(sprayed[60:], axis=0) == pytest.approx([-5, 4], abs=1)

    # A finger that moves down the page erases all the way, and does not scroll.
    take(visitor, "Erase")
    touch("touchStart", (8, 0))
    for y in range(1, 6):
        touch("touchMove", (8, y))
    touch("touchEnd")
    assert points(visitor).tolist() == np.delete(sprayed, 45, axis=0).tolist()

    visitor.press("Undo").sees(f"{len(sprayed)} of 400").press("Undo").sees("60 of 400")
    assert (points(visitor) == dragged).all()
    visitor.press("3")
    expect(visitor.page).to_have_url(re.compile("clusters=3"))
    visitor.press("Send to Data").sees("60 rows, 2")


def test_the_film_plays_without_the_server_and_is_found_where_it_was_left(visitor):
    sent = []
    visitor.page.once("websocket", lambda socket: socket.on("framesent", lambda m: sent.append(m)))
    visitor.open("learn").press("4 · Watch it learn").press("A bad guess").sees("The start")
    frames, scrubber = film("bad"), visitor.main.get_by_role("slider", name="Iteration")
    scrubber.fill("24")
    visitor.sees("Iteration 24 of 30").settle()
    for side, fits in enumerate((frames.gaussian, frames.robust)):
        assert centres(visitor, side) == pytest.approx(fits[24].means, abs=0.001)

    visitor.press("It stays behind")
    sent.clear()
    take(visitor, "Play")
    visitor.sees(f"Yes. It reaches {frames.robust[-1].log_likelihood:,.0f}")
    assert sum(b'"iteration"' in message for message in sent) == 1
    assert centres(visitor, 1) == pytest.approx(frames.robust[-1].means, abs=0.001)
    visitor.refresh().sees("Iteration 30 of 30").press("k-means").sees("The start")
