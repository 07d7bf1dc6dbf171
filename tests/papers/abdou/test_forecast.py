import numpy as np
import pytest

from ecglib.papers.abdou import forecast
from ecglib.papers.abdou.our_forecast import Forecaster

MINUTES = np.arange(1, 11)


def test_rates_count_parts_of_intervals():
    time_s = np.append(np.arange(0, 60, 0.75), np.arange(60, 130, 1.3))
    assert forecast.minute_rates(time_s, 129) == pytest.approx([80, 60 / 1.3])


@pytest.mark.parametrize("b", [(60, 2, 1.3), (90, -5, 0.5), (70, 0, 1)])
def test_a_true_power_law_is_continued(b):
    expected = b[0] + b[1] * 11 ** b[2]
    assert forecast.power_law_forecast(b[0] + b[1] * MINUTES ** b[2]) == (
        pytest.approx(expected),
        True,
    )


def test_a_fit_that_does_not_converge_gives_way_to_the_line(monkeypatch):
    monkeypatch.setattr(forecast, "MOST_EVALUATIONS", 5)
    rates = 60.0 + MINUTES**2  # whose least-squares line is 38 + 11 x
    assert forecast.power_law_forecast(rates) == (pytest.approx(159), False)


def test_a_history_knows_nothing_of_later_beats():
    rng = np.random.default_rng(0)
    time_s = rng.uniform(0.5, 1.1, 1200).cumsum()
    other = np.append(time_s[time_s <= 660], 660 + rng.uniform(0.3, 2, 400).cumsum())
    assert np.array_equal(forecast.histories(time_s, 800)[:2], forecast.histories(other, 800)[:2])


def test_too_little_is_refused():
    with pytest.raises(ValueError, match=r"ten minutes, but there are 9\.5"):
        forecast.histories(np.arange(570.0), 570)
    with pytest.raises(ValueError, match="2 beats or more"):
        forecast.histories(np.array([3.0]), 700)


def test_the_forecaster_beats_persistence_and_its_interval_covers():
    rng = np.random.default_rng(0)
    rates = 70 + rng.normal(size=(3000, 14)) * rng.uniform(1, 8, (3000, 1))
    X, y = rates[:, :13], rates[:, 13]
    model = Forecaster(0.9).fit(X[:800], y[:800])
    errors = np.abs(model.predict(X[800:]) - y[800:])
    assert errors.mean() < 0.8 * np.abs(X[800:, 9] - y[800:]).mean()
    assert np.mean(errors <= model.margin(X[800:])) == pytest.approx(0.9, abs=0.03)
