import numpy as np
import pytest
from scipy.optimize import brentq

from powerline_router.core.spotting import SpanRules
from powerline_router.core.spotting.conductor import (
    CONDUCTORS,
    WEATHERS,
    Conductor,
    LoadCase,
    Stringing,
    usual_diameter,
)
from powerline_router.core.spotting.hanging import Hanging

BY_NAME = {conductor.name: conductor for conductor in CONDUCTORS}


def strung(name, newtons, **conditions):
    return Stringing(BY_NAME[name], newtons / BY_NAME[name].strength / 10, **conditions)


def one_span(stringing, span, rise=0.0):
    rules = SpanRules(stringing=stringing)
    return Hanging(np.array([0.0, span]), np.array([0, rise]), np.ones(2, bool), rules)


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


@pytest.mark.parametrize(
    ("case", "load", "tension", "sag", "blowout"),
    [  # Drake on 300 m, strung to 28,000 N; ohmly agrees on the tensions
        (WEATHERS["nesc-heavy"][0], 36.61, 58_349, 7.06, 2.25),
        (WEATHERS["nesc-medium"][0], 26.39, 45_467, 6.53, 2.18),
        (WEATHERS["nesc-light"][0], 20.78, 37_079, 6.31, 3.82),
        (WEATHERS["nesc-light"][1], 17.90, 30_497, 6.61, 2.98),
    ],
)
def test_published_wind_and_ice(case, load, tension, sag, blowout):
    hanging = one_span(strung("Drake", 28_000, hot=15, weather=(case,)), 300)
    assert case.load_on(BY_NAME["Drake"]) == pytest.approx(load, rel=0.001)
    assert hanging.sag.tensions[0] * 1401 == pytest.approx(tension + load * sag, rel=0.001)
    assert hanging.sag.blowouts[0] == pytest.approx(blowout, rel=0.005)
    deepest = -hanging.conductor_at(np.array([150.0]))[0]
    assert deepest == pytest.approx(sag if case.ice else 6.42, rel=0.005)


def test_the_loaded_example_of_cigre_324():
    wire = Conductor("", 237.367, 10.89 / 9.80665, 100, 100, 1, 20)
    case = LoadCase(15, ice=1e-9, added=15.6 - 10.89)
    hanging = one_span(Stringing(wire, 15.33, hot=15, weather=(case,)), 300)
    assert hanging.hot[0] * 15.6 == pytest.approx(20_745, rel=0.005)


def test_creep_deepens_the_hot_sag_only():
    aged, new = (one_span(strung("Drake", 28_000, creep=creep), 300) for creep in (20, 0))
    assert -aged.conductor_at(np.array([150.0]))[0] == pytest.approx(9.17, rel=0.005)
    assert aged.cold == new.cold


@pytest.mark.parametrize("rise", [0, 100, 250])
def test_steep_spans_agree_with_the_true_length_of_the_curve(rise):
    wire, span = BY_NAME["Drake"], 500

    def unstretched(constant, warming):
        length = np.hypot(2 * constant * np.sinh(span / (2 * constant)), rise)
        mean_tension = constant * wire.weight * length / span
        stretch = mean_tension / (wire.modulus * wire.area * 1000)
        return length / (1 + stretch + wire.expansion * 1e-6 * warming)

    cut = unstretched(28_000 / wire.weight, 0)
    expected = brentq(lambda constant: unstretched(constant, 60) - cut, 500, 3000)
    assert one_span(strung("Drake", 28_000), span, rise).hot[0] == pytest.approx(
        expected, rel=0.002
    )


def test_a_run_is_strung_slacker_only_where_the_weather_would_overload_it():
    stations, tops = np.array([0.0, 100, 500, 900]), np.array([0.0, 0, 0, 150])
    is_strain, storm = np.array([True, True, False, True]), (LoadCase(-5, 20, 300),)
    calm, loaded = (
        Hanging(
            stations, tops, is_strain, SpanRules(stringing=strung("Hawk", 16_978, weather=each))
        )
        for each in ((), storm)
    )
    assert loaded.cold[0] == pytest.approx(calm.cold[0])
    assert loaded.sag.tensions[0] < 55
    assert loaded.cold[1] == loaded.cold[2] < 0.9 * calm.cold[1]
    assert loaded.sag.tensions[1] < loaded.sag.tensions[2] < 60  # the steep span pulls hardest
    assert loaded.sag.tensions[2] == pytest.approx(60, abs=0.001)


def test_the_usual_diameter_is_near_that_of_every_listed_conductor():
    for wire in CONDUCTORS:
        assert usual_diameter(wire.area) == pytest.approx(wire.diameter, rel=0.01)
