"""A room of students at one server on loopback: python -m benchmarks.room [MEASURE ...]

A time runs from a press until the server has sent the whole answer. Each trial has a server of its
own, which has loaded its libraries but has not yet computed what the trial asks for.
"""

from __future__ import annotations

import asyncio
import statistics
import sys
import time
from collections.abc import Awaitable, Callable

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.tab import Tab
from benchmarks.timing import print_table, seconds
from rdmm import RDMM
from rdmm.data import designs
from rdmm.model.parameters import Array
from tests.browser import harness

TRIALS, CLASS_SIZE, DRAGS = 3, 12, 20
HOME_BUTTON, COMPARED, FITTED = "Show me what robustness changes", "Scores", "How the fit went"
PLAYGROUND = "rdmm_playground"

# A trial gives the seconds of what is measured, and of what it is compared with.
Trial = Callable[[int], Awaitable[tuple[float, float]]]
# Changes a widget for the n-th time.
Touch = Callable[[Tab, int], Awaitable[None]]


async def timed(task: Awaitable[object]) -> float:
    began = time.perf_counter()
    await task
    return time.perf_counter() - began


async def answer(tab: Tab, button: str, text: str) -> None:
    await tab.press(button)
    await tab.sees(text)


async def ready_to_fit(port: int, n_rows: int, seed: int, published: bool = False) -> Tab:
    """On the Fit page, with a sample of the paper's first design. A new seed makes a new fit."""
    tab = await Tab(port).open("data")
    await tab.set("Source", "button_group", string_array_value={"data": ["Simulate"]})
    await tab.set("Rows", "number_input", double_value=n_rows)
    await tab.set("Seed", "number_input", double_value=seed)
    await tab.press("Generate")
    await tab.go("fit")
    await tab.set("As published", "checkbox", bool_value=published)
    return tab


async def warm_up(port: int) -> None:
    tab = await ready_to_fit(port, 500, 99)
    await answer(tab, "Fit", FITTED)
    await tab.go("compare")
    await answer(tab, "Fit a DGMM from the same start", COMPARED)
    await tab.go("")
    await tab.close()


async def small_fits(port: int, seeds: range) -> float:
    times = []
    for seed in seeds:
        tab = await ready_to_fit(port, 1000, seed)
        times.append(await timed(answer(tab, "Fit", FITTED)))
        await tab.close()
    return statistics.mean(times)


async def small_among_long(port: int) -> tuple[float, float]:
    alone = await small_fits(port, range(3))
    others = [await ready_to_fit(port, 10_000, seed, published=True) for seed in (0, 1)]
    for other in others:
        await other.press("Fit")
    await asyncio.sleep(3)
    among = await small_fits(port, range(3, 6))
    assert not any(other.shows(FITTED) for other in others), "The long fits ended too soon."
    return among, alone


async def slowest_at_home(port: int, n_visitors: int) -> float:
    tabs = [await Tab(port).open() for _ in range(n_visitors)]
    return max(await asyncio.gather(*(timed(answer(tab, HOME_BUTTON, COMPARED)) for tab in tabs)))


async def class_at_home(port: int) -> tuple[float, float]:
    with harness.serve() as other:
        await warm_up(other.port)
        alone = await slowest_at_home(other.port, 1)
    return await slowest_at_home(port, CLASS_SIZE), alone


async def class_at_home_again(port: int) -> tuple[float, float]:
    await slowest_at_home(port, 1)
    return await slowest_at_home(port, CLASS_SIZE), await slowest_at_home(port, 1)


async def page_and_library(port: int) -> tuple[float, float]:
    tab = await ready_to_fit(port, 1000, 0, published=True)
    on_page = await timed(answer(tab, "Fit", FITTED))
    shape, rows = designs.ARCHITECTURE, designs.simulation_1(seed=0).values
    model = RDMM.as_published(shape.n_components, shape.latent_dims, random_state=0)
    with threadpool_limits(1):
        return on_page, seconds(lambda: model.fit(rows))


async def drag(tab: Tab, points: Array, number: int) -> float:
    """One report from the middle of a drag, which takes the first point a little further out."""
    points[0] = np.array([1, -2]) + np.array([8, 8]) * number / DRAGS
    report = {
        "id": str(number),
        "stroke": "one",
        "points": "_".join(map(str, points.round(2).flat)),
    }
    taken = await timed(tab.tell(PLAYGROUND, "report", report))
    answered = tab.data_of(PLAYGROUND)
    assert answered["heard"] == str(number)
    assert [len(fit["weights"]) for fit in answered["fits"]] == [len(points)] * 2
    return taken


async def drag_and_widget(port: int, other: Tab, touch: Touch) -> tuple[float, float]:
    """Drags take turns with the widget, so that both meet the same load."""
    tab = await Tab(port).open("learn")
    await tab.set("Lesson", "button_group", string_array_value={"data": ["Playground"]})
    points = np.random.default_rng(0).standard_normal((200, 2))
    points += np.repeat([[1, -2], [-5, -2]], 100, axis=0)
    pairs = [(await drag(tab, points, n), await timed(touch(other, n))) for n in range(DRAGS)]
    dragged, touched = map(statistics.median, zip(*pairs, strict=True))
    return dragged, touched


async def drag_and_slider(port: int) -> tuple[float, float]:
    """Lesson 1's slider goes between two values whose fits are kept, so it only redraws."""

    async def slide(tab: Tab, number: int) -> None:
        value = {"data": [str(4 + number % 2)]}
        await tab.set("ν: slide right for heavier tails", "slider", string_array_value=value)

    return await drag_and_widget(port, await Tab(port).open("learn"), slide)


async def drag_and_checkbox(port: int) -> tuple[float, float]:
    """The Fit page has no chart before a fit."""

    async def tick(tab: Tab, number: int) -> None:
        await tab.set("As published", "checkbox", bool_value=number % 2 == 0)

    return await drag_and_widget(port, await ready_to_fit(port, 1000, 0), tick)


MEASURES: dict[str, tuple[str, str, Trial]] = {
    "turns": ("A small fit, while two run As published on 10,000 rows", "alone", small_among_long),
    "home": ("Twelve press Home's button: the slowest", "one alone", class_at_home),
    "again": ("The same, once its fits are kept", "one alone, then", class_at_home_again),
    "page": ("As published on the Fit page", "the library", page_and_library),
    "playground": ("A drag in the playground, at 200 points", "a lesson's slider", drag_and_slider),
    "checkbox": ("The same drag", "a checkbox on a page without charts", drag_and_checkbox),
}


def measure(title: str, against: str, trial: Trial) -> list[str]:
    async def warm_trial(port: int) -> tuple[float, float]:
        await warm_up(port)
        return await trial(port)

    pairs = []
    for _ in range(TRIALS):
        with harness.serve() as server:
            pairs.append(asyncio.run(warm_trial(server.port)))
    ratios = [own / other for own, other in pairs]
    own, other = map(statistics.median, zip(*pairs, strict=True))
    spread = f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
    return [title, f"{own:.3g} s", f"{against}, {other:.3g} s", spread]


if __name__ == "__main__":
    print_table(
        ["Measure", "Time", "Against", "Ratio"],
        (measure(*MEASURES[name]) for name in sys.argv[1:] or MEASURES),
    )
