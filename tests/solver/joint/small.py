"""Two parts that share one box, one lane and one milk run. Lyon has plenty, and Graz runs short."""

from tests.solver.joint.brute_force import EXACT, day

LEG = {"from": "Lyon", "to": "Graz"}
DIVERSION = {"type": "reroute", "container": "BOX", "to": "Graz", "mode": "rail"}


def two_parts(**fields):
    return {"parts": [part("BOLT"), part("NUT")], "options": EXACT} | fields


def part(name):
    routes = [{"site": site, "mode": "rail", "cost": 0, "lead_days": 2} for site in ("Lyon", "Graz")]
    box = {"id": "BOX", "bol": "BL", "quantity": 20, "site": "Lyon", "mode": "rail"}
    return {
        "part": {"id": name, "units_per_pallet": 10, "pallets_per_truck": 10},
        "as_of": day(0),
        "horizon_days": 10,
        "shortage_cost": 10,
        "bol_fee": 50,
        "sites": [_site("Lyon", on_hand=60, daily=0), _site("Graz", on_hand=20, daily=10)],
        "ports": [{"id": "Genoa", "cutoff_days": 0, "routes": routes}],
        "containers": [box | {"port": "Genoa", "port_eta": day(1), "site_eta": day(3)}],
        "truck_lanes": [LEG | {"mode": "van", "cost": 300, "lead_days": 1}],
        "milk_runs": [LEG | {"days": ["mon"], "cost_per_pallet": 100, "lead_days": 1, "max_pallets": 3}],
    }


def _site(name, on_hand, daily):
    forecast = {day(number): daily for number in range(10)}
    return {"id": name, "on_hand": on_hand, "forecast": forecast, "forecast_error": {"cv": 0}}


def truck(depart=0, **quantities):
    return LEG | {"type": "truck", "mode": "van", "depart": day(depart), "contents": _contents(quantities)}


def milk_run(**quantities):
    return LEG | {"type": "milk_run", "depart": day(0), "contents": _contents(quantities)}


def _contents(quantities):
    return [{"part": name, "quantity": quantity} for name, quantity in quantities.items()]
