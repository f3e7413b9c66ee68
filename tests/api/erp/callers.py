"""The keys and the moves that these tests share."""

from tests.instances import day

ERP, PROXY, VIEWER = (name.ljust(20, "x") for name in ("erp", "proxy", "viewer"))
KEYS = {
    "api_keys": f"erp:{ERP},sign-on:{PROXY}",
    "read_only_api_keys": f"viewer:{VIEWER}",
    "proxy_key_names": "sign-on",
}


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def signed_on(user):
    return bearer(PROXY) | {"X-Forwarded-User": user}


def trucks(part, count=1, quantity=10):
    """A request to log one truck a day."""
    truck = {"type": "truck", "from": "A", "to": "B", "mode": "truck", "quantity": quantity}
    return {
        "part": part,
        "decisions": [truck | {"depart": day(n), "arrive": day(n + 1)} for n in range(count)],
    }
