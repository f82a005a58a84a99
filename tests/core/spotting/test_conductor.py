import numpy as np
import pytest

from powerline_router.core.spotting import SpanRules
from powerline_router.core.spotting.conductor import CONDUCTORS, Stringing
from powerline_router.core.spotting.hanging import Hanging

BY_NAME = {conductor.name: conductor for conductor in CONDUCTORS}


def strung(name, newtons, **temperatures):
    return Stringing(BY_NAME[name], newtons / BY_NAME[name].strength / 10, **temperatures)


@pytest.mark.parametrize(
    ("name", "span", "everyday", "temperature", "tension", "sag"),
    [
        ("Drake", 300, 28_000, 15, 28_000, 6.420),  # CIGRE Technical Brochure 324
        ("Drake", 300, 28_000, 75, 21_086, 8.53),  # these four by ohmly and mechaphlowers
        ("Drake", 300, 28_000, -20, 35_256, 5.098),
        ("Rail", 400, 23_042, 75, 19_679, 15.969),
        ("Hawk", 200, 16_978, 75, 10_621, 4.51),
    ],
)
def test_published_sags(name, span, everyday, temperature, tension, sag):
    rules = SpanRules(stringing=strung(name, everyday, hot=temperature, cold=temperature))
    hanging = Hanging(np.array([0.0, span]), np.zeros(2), np.ones(2, bool), rules)
    assert -hanging.conductor_at(np.array([span / 2]))[0] == pytest.approx(sag, rel=0.005)
    assert hanging.cold[0] * BY_NAME[name].mass * 9.80665 == pytest.approx(tension, rel=0.005)


def test_each_run_has_its_own_ruling_span():
    stations, is_strain = np.array([0.0, 200, 600, 900]), np.array([True, False, True, True])
    hanging = Hanging(stations, np.zeros(4), is_strain, SpanRules(stringing=strung("Rail", 23_042)))
    assert hanging.ruling_spans == pytest.approx([120_000**0.5, 120_000**0.5, 300])
    assert hanging.hot[0] == hanging.hot[1] > hanging.hot[2]
    assert hanging.cold[0] < hanging.cold[2]
    assert hanging.weight_spans() == pytest.approx([100, 300, 350, 150])  # level: the wind spans
    assert hanging.wind_spans() == pytest.approx([100, 300, 350, 150])
