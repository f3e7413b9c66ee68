import pytest

from tests.instances import container, day, part, port, read, site, transfer

PORT = port(("A", "truck", 50, 2), ("A", "rail", 0, 5))
CLEAN = container("C1", "A", lands=3, arrives=9)


def track(*containers, ports=(PORT,)):
    instance = read(part(site("A"), site("B"), ports=list(ports), containers=list(containers)))
    return instance.tracking().containers, instance.warnings()


def test_clean_tracking_draws_no_warning():
    [tracked], warnings = track(CLEAN)
    assert (str(tracked.arrive), str(tracked.booking.cutoff), warnings) == (day(9), day(1), [])


@pytest.mark.parametrize(
    ("flaw", "code", "field", "arrives", "lands"),
    [
        ({"port_eta": None}, "port_eta_missing", "port_eta", 9, 4),
        ({"site_eta": None}, "site_eta_missing", "site_eta", 8, 3),
        ({"site_eta": day(1)}, "site_eta_stale", "site_eta", 8, 3),
        ({"port": None}, "port_missing", "port", 9, 3),
        ({"mode": " "}, "mode_missing", "mode", 9, 3),
        ({"bol": None}, "bol_missing", "bol", 9, 3),
        ({"mode": "barge"}, "route_unknown", "mode", 9, None),
        ({"port_eta": day(-9), "site_eta": day(-1)}, "container_overdue", "site_eta", 1, None),
        ({"site_eta": day(20)}, "container_beyond_horizon", "site_eta", 20, 3),
    ],
)
def test_a_flaw_is_worked_around_with_a_warning(flaw, code, field, arrives, lands):
    [tracked], [warning] = track(CLEAN | flaw)
    assert (warning.code, warning.path) == (code, f"containers[0].{field}")
    assert str(tracked.arrive) == day(arrives)
    assert (tracked.booking and str(tracked.booking.port_eta)) == (lands and day(lands))
    assert not tracked.booking or tracked.booking.route.mode == "rail"


@pytest.mark.parametrize(
    "flaw",
    [{"id": None}, {"site": None}, {"port_eta": None, "site_eta": None}, {"site": "B", "site_eta": None}],
)
def test_a_container_that_cannot_be_placed_is_left_out_with_its_quantity(flaw):
    tracked, warnings = track(CLEAN | flaw)
    assert (tracked, warnings[-1].code) == ([], "container_left_out")
    assert "100 units" in warnings[-1].message


def test_without_a_port_and_with_several_to_choose_from_it_cannot_be_rerouted():
    [tracked], [warning] = track(CLEAN | {"port": None}, ports=[PORT, PORT | {"id": "Other"}])
    assert (tracked.booking, warning.code) == (None, "port_unresolved")


@pytest.mark.parametrize("site_eta", [None, day(1)])
def test_an_undated_container_on_an_unknown_route_takes_the_slowest_known_one(site_eta):
    [tracked], _ = track(CLEAN | {"mode": "barge", "site_eta": site_eta})
    assert (str(tracked.arrive), tracked.booking) == (day(8), None)


def test_an_identical_row_counts_once():
    tracked, [warning] = track(CLEAN, CLEAN | {"quantity": 100.0})
    assert (len(tracked), warning.code, warning.path) == (1, "container_duplicate", "containers[1].id")


def test_the_horizon_that_a_warning_names_is_just_long_enough():
    def warnings(days):
        late = CLEAN | {"site_eta": day(20)}
        return read(part(site("A", days=30), ports=[PORT], containers=[late], horizon_days=days)).warnings()

    assert "horizon_days of 22" in warnings(21)[0].message
    assert warnings(22) == []


def test_an_overdue_transfer_may_already_be_in_stock():
    [warning] = read(part(site("A"), site("B"), transfers=[transfer("A", "B", 40, -4, -1)])).warnings()
    assert (warning.code, warning.path) == ("transfer_overdue", "transfers[0].arrive")
    assert "already be counted in stock" in warning.message


def test_working_days_without_a_forecast_draw_one_warning_a_site():
    [warning] = read(part(site("A"), site("B", days=11))).warnings()
    assert (warning.code, warning.path) == ("forecast_missing", "sites[1].forecast")
    assert f"3 working days from {day(11)}" in warning.message


def test_a_forecast_for_a_week_with_no_working_day_is_not_dropped_silently():
    closed = site("A", forecast=None, weekly_forecast={day(0): 70}, working_days=[])
    assert [warning.code for warning in read(part(closed)).warnings()] == ["forecast_week_closed"]
