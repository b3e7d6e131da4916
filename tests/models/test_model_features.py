"""A user's FITTED and respond_to_weather, the examples that use them, and a file's mistakes."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from denguecast import InputError, SiteSeries, analyse, fit_site, run_scenarios, simulate
from denguecast.fit.reporting_calendar import MONTH_LENGTHS
from denguecast.models.catalogue import find_model, load_model_file
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import FORCINGS
from denguecast.models.integrator import System, integrate

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
AQUATIC, SEROTYPES = EXAMPLES / "aquatic_stage.py", EXAMPLES / "four_serotypes.py"
MONTH, DEATH = 365 / 12, 1 / (70 * 365)
USUAL_MM = np.array([15, 25, 50, 95, 200, 220, 240, 290, 300, 160, 45, 15.0])
START = {"S": 0.5, "I": 4e-4, "R": 0.4996, "L": 0.7, "V": 1.0, "G": 1e-3}


def weather_of(years):
    rng, months = np.random.default_rng(1), 12 * years
    columns = {
        "rainfall_mm": np.resize(USUAL_MM, months) * rng.gamma(4, 1 / 4, months),
        "temperature_c": 27 + 3 * np.sin(np.arange(months) * np.pi / 6) + rng.normal(0, 1, months),
    }
    return pd.DataFrame(columns, pd.period_range("2000-01", periods=months, freq="M", name="month"))


def aquatic_by_scipy(weather, share=0.4, warmth=0.06, imported=0.0, scale=1.0, start=None):
    """Each month's last states, and its infections."""

    def change(_, y, room, growth):
        S, I, R, L, V, G, _ = y
        new, bitten = (scale * 0.15 * G + imported) * S, 0.15 * V * I
        return [
            *(DEATH * (1 - S + 3 * R) - new, new - (1 / 6 + DEATH) * I, I / 6 - 4 * DEATH * R),
            0.5 * (V + G) * (1 - L / room) - (growth + 0.05) * L,
            *(growth * L - bitten - V / 14, bitten - G / 14, new),
        ]

    rows = [[*(start or START).values(), 0]]
    for rain, degrees in weather.to_numpy():
        rates = 1 - share + share * 2 * rain / (rain + 100), 0.1 * np.exp(warmth * (degrees - 27))
        y = [*rows[-1][:6], 0]
        rows.append(
            solve_ivp(change, (0, MONTH), y, "LSODA", args=rates, rtol=1e-9, atol=1e-16).y[:, -1]
        )
    return np.array(rows[1:])


def edited(folder, old, new, example=EXAMPLES / "two_infections.py"):
    text = example.read_text("utf-8")
    assert old in text
    (path := folder / "mine.py").write_text(text.replace(old, new), "utf-8")
    return path


@pytest.mark.parametrize("exponential", ["np.exp", "__import__('math').exp"])
def test_the_aquatic_example_follows_the_weather_as_scipy_does(tmp_path, exponential):
    weather, path = weather_of(2), edited(tmp_path, "np.exp", exponential, AQUATIC)
    run = simulate(path, weather=weather, start=START, days=730, every=MONTH)
    assert run[list(START)][1:].to_numpy() == pytest.approx(
        aquatic_by_scipy(weather)[:, :6], rel=1e-5
    )


def test_its_periodic_r0_is_the_threshold_of_scipys_solution():
    year = weather_of(1)
    r0 = analyse(AQUATIC, weather=year).periodic.periodic_r0
    start = START | {"S": 1.0, "I": 1e-7, "R": 0.0, "G": 0.0}
    infected = aquatic_by_scipy(pd.concat([year] * 3), scale=1 / r0, start=start)[:, 1]
    assert infected[35] / infected[23] == pytest.approx(1, abs=0.002)


@pytest.mark.slow
def test_its_own_parameters_are_recovered_and_its_weather_can_be_changed():
    weather, rng = weather_of(22), np.random.default_rng(2)
    infections = aquatic_by_scipy(weather, share=0.6, warmth=0.03, imported=1e-5)[:, -1]
    cases = rng.poisson(2e5 * infections * np.resize(MONTH_LENGTHS, len(weather)))
    table = weather.assign(cases=1.0 * cases, population=4e6)[-120:]
    fits = fit_site(
        SiteSeries("made", "made", table),
        candidates=[f"{AQUATIC}/constant"],
        methods=["filtered"],
        starts=2,
        immunity_years=(),
    )
    for name, true in (("rain_share", 0.6), ("warmth_effect", 0.03)):
        found = fits.findings.estimates[fits.best.id][name]
        assert found.value == pytest.approx(true, rel=0.1)
        assert (found.interval_method, found.verdict) == ("profile", "determined by the data")
    system = fits.best.site.system(fits.best.values | {"r0": 5.0})
    by_month = system.parameters_by_month(fits.best.site.usual_year)
    assert system.model.r0(by_month._make(map(np.mean, by_month))) == pytest.approx(5)
    asked = {
        "warmer": [{"change": "temperature", "plus": 1}],
        "fewer sites": [{"change": "capacity", "times": 0.8}],
        "no effect of rain": [{"change": "rain_share", "to": 0}],
    }
    warmer, fewer, even = (each.answer for each in run_scenarios(fits, asked).scenarios)
    assert fewer.totals[0].upper_90 < 0 < warmer.totals[0].lower_90
    assert fewer.changed.periodic_r0 == pytest.approx(0.8 * fewer.without.periodic_r0)
    assert even.changed.highest_month[1] < even.without.highest_month[1]


def test_the_four_serotypes_and_their_vaccine_are_scipys():
    def change(_, y):
        S, (I, once, Y), R, V, G = y[0], y[1:13].reshape(3, 4), y[13], y[14], y[15:]
        force, others, leaving = 0.15 * G, 1 - np.eye(4), DEATH + 1e-3
        return np.r_[
            DEATH - (force.sum() + leaving) * S,
            force * S - (1 / 6 + DEATH) * I,
            I / 6 - (others @ force + leaving) * once,
            force * (others @ once) - (1 / 6 + DEATH) * Y,
            Y.sum() / 6 + 1e-3 * (S + once.sum()) - DEATH * R,
            0.1 - 0.15 * V * (I + Y).sum() - V / 14,
            0.15 * V * (I + Y) - G / 14,
        ]

    model = load_model_file(SEROTYPES)
    start = np.r_[0.4, 1e-4 * np.arange(1, 5), 0.05, 0.1, 0.15, 0.2, [0] * 4, 0.099, 1.4, [0] * 4]
    exact = solve_ivp(change, (0, 365), start, rtol=1e-10, atol=1e-15).y[:, -1]
    run = simulate(
        SEROTYPES, {"vaccination": 1e-3}, start=dict(zip(model.states, start, strict=True))
    )
    assert run[list(model.states)].iloc[-1].to_numpy() == pytest.approx(exact, rel=1e-6)
    assert model.study_parameters.vaccination == 0 and not model.warnings
    # A vaccine as quick as death leaves half of the people susceptible.
    assert analyse(SEROTYPES, {"vaccination": DEATH}).r0 == pytest.approx(
        analyse(
            "sirvg",
            {name: value for name, value in model.study_parameters._asdict().items() if value},
        ).r0
        / 2
    )


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("FORCED =", "FITED = {}\nFORCED =", "FITED is ignored. Did you mean FITTED"),
        ("FORCED =", "fitted_parameters = {}\nFORCED =", "Did you mean FITTED"),
        ("FORCED =", "respond_weather = 1\nFORCED =", "Did you mean respond_to_weather"),
        ("p.recovery * I2 - p.h", "0.5 * p.recovery * I2 - p.h", "lose or make people.* I2\\."),
        ("        first - (p", "        2 * first - (p", "lose or make people.* S, G\\."),
    ],
)
def test_a_likely_mistake_gets_a_warning(tmp_path, old, new, warning):
    with pytest.warns(UserWarning, match=warning):
        load_model_file(edited(tmp_path, old, new))


def test_sound_models_get_no_warning():
    built_in = Path(load_model_file.__code__.co_filename).parent
    for path in (*EXAMPLES.glob("*.py"), built_in / "sirvg.py", built_in / "seir.py"):
        assert load_model_file(path).warnings == ()


@pytest.mark.parametrize(
    ("fitted", "message"),
    [
        ('["recovery"]', "must be a dict"),
        ('{"recover": (0.1, 0.3)}', "no parameter"),
        ('{"recovery": (0.3, 0.1)}', "lower first"),
        ('{"recovery": (0.2, 0.3)}', "outside its bounds"),
        ('{"recovery": 0.2}', r"give \(lower, upper\)"),
        ('{"recovery": (0.1, 0.3, 0.2, 0)}', "above zero"),
        ('{"vector_recruitment": (0.1, 1)}', "by way of R0"),
    ],
)
def test_a_faulty_fitted_is_refused(tmp_path, fitted, message):
    with pytest.raises(InputError, match=f"mine.py: .*{message}"):
        load_model_file(edited(tmp_path, "FORCED =", f"FITTED = {fitted}\nFORCED ="))


def first_month(model):
    system = System(model, model.field_parameters, FORCINGS["constant"], {})
    return integrate(system, np.r_[model.trial_state, 0, 0][:, None], Drivers(0, 1), 1.0).expected


def test_what_numba_cannot_compile_gets_one_line(tmp_path):
    path = edited(tmp_path, "return OTHER_SEROTYPES *", "return SHARES['other'] *")
    path.write_text(path.read_text("utf-8") + "SHARES = {'other': 0.75}\n", "utf-8")
    with pytest.raises(InputError, match=r"^mine.py, line \d+: Numba .*'SHARES'.*dict[^\n]*$"):
        first_month(load_model_file(path))


@pytest.mark.slow
def test_numbers_from_another_file_never_run_as_they_were(tmp_path):
    path = edited(tmp_path, "return OTHER_SEROTYPES *", "return SHARES[0] *")
    reading = "import numpy\nSHARES = numpy.loadtxt(__file__ + '.txt')\n"
    path.write_text(path.read_text("utf-8") + reading, "utf-8")
    (numbers := tmp_path / "mine.py.txt").write_text("0.75 1")
    before = load_model_file(path)
    cases = first_month(before)
    numbers.write_text("0.25 1")
    after = load_model_file(path)
    assert after.checksum != before.checksum and first_month(after) < 0.9 * cases


def test_a_key_of_an_earlier_release_still_names_its_model():
    path = EXAMPLES / "two_infections.py"
    model, text_alone = load_model_file(path), hashlib.sha256(path.read_bytes()).hexdigest()[:12]
    assert find_model(f"two-infections@{text_alone}") is model
