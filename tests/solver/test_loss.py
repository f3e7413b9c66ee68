import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from supplyroute.solver.demand import Demand
from supplyroute.solver.loss import expected_shortage
from supplyroute.solver.tangents import Tangents


@pytest.mark.parametrize(("excess", "sigma"), [(0, 1), (-300, 120), (45, 20), (5000, 900)])
def test_the_loss_function_matches_numerical_integration(excess, sigma):
    integral, _ = integrate.quad(lambda x: x * stats.norm.pdf(x, excess, sigma), 0, excess + 12 * sigma)
    assert expected_shortage(np.array(float(excess)), np.array(float(sigma))) == pytest.approx(integral)


def test_certain_demand_is_short_by_exactly_its_excess():
    assert expected_shortage(np.array([-1e9, -3, 0, 4, 1e9]), np.zeros(5)).tolist() == [0, 0, 0, 4, 1e9]


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.floats(0, 1e5),
    st.sampled_from([0, 0.01, 1, 40, 3e4]),
    st.floats(-1e5, 2e5),
    st.floats(1, 1e5),
    st.floats(0, 1),
)
def test_the_envelope_is_convex_never_above_the_loss_and_tight_where_refined(
    mean, sigma, least, width, place
):
    one = np.ones((1, 1))
    demand = Demand(one > 0, one * mean, one * mean, one * sigma, one)
    tangents, supply = Tangents(demand, 1), least + place * width
    tangents.refine(one * supply, allowed_error=0)
    envelopes = tangents.envelopes(one * least, one * (least + width))
    corners = least + np.r_[0, envelopes.widths[0].cumsum()]
    heights = envelopes.cost_at_min_supply[0] + np.r_[0, (envelopes.widths[0] * envelopes.slopes[0]).cumsum()]

    levels = np.r_[supply, corners, np.linspace(least, least + width, 200)]
    error = demand.shortage(levels[None])[0] - np.interp(levels, corners, heights)
    assert corners[-1] == pytest.approx(least + width)
    assert error.min() >= -1e-7
    assert error[0] <= 1e-3
    assert (np.diff(envelopes.slopes[0]) >= 0).all()
