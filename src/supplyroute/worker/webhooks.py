"""Sends events to the operator's endpoints, signed as Standard Webhooks specifies."""

import base64
import hmac
import logging
import random
import threading
import time
from contextlib import closing
from email.utils import parsedate_to_datetime
from typing import NamedTuple

import httpx
from redis import RedisError

from supplyroute.contracts.service.webhooks import Endpoint
from supplyroute.store.outbox import Delivery, Outbox

IDLE_SECONDS = 0.25
MAX_RETRY_SECONDS = 3600  # between two tries of one event
MAX_PAUSE_SECONDS = 60  # between two tries of an endpoint that is down, unless it asks for more
OVERLOADED = (429, 502, 503, 504)

logger = logging.getLogger(__name__)


class Failure(NamedTuple):
    reason: str
    is_outage: bool  # and so the next event would fare no better
    asked_seconds: float = 0


class Sender(threading.Thread):
    """Each endpoint has its own in every worker, so one that hangs holds up nothing else."""

    def __init__(self, name: str, endpoint: Endpoint, outbox: Outbox, stopped: threading.Event) -> None:
        super().__init__(name=name, daemon=True)
        self._endpoint = endpoint
        self._outbox = outbox
        self._stopped = stopped
        self._http = httpx.Client(timeout=endpoint.timeout_seconds, follow_redirects=False)
        self._outages = 0  # in a row

    def run(self) -> None:
        with closing(self._http):
            while not self._stopped.is_set():
                try:
                    pause = self.send_next()
                except RedisError:  # the reconciler logs it, and any event in hand comes due again
                    pause = IDLE_SECONDS
                except Exception:
                    logger.exception("A webhook could not be sent", extra={"endpoint": self.name})
                    pause = MAX_PAUSE_SECONDS
                self._stopped.wait(pause)

    def send_next(self) -> float:
        """Gives the seconds to wait before the next."""
        if (delivery := self._outbox.claim(self._endpoint.timeout_seconds)) is None:
            return IDLE_SECONDS

        failure = self._post(delivery)
        self._outages = self._outages + 1 if failure and failure.is_outage else 0
        if failure is None:
            self._outbox.delivered(delivery)
            return 0

        retry_seconds = max(backoff(delivery.tries, MAX_RETRY_SECONDS), failure.asked_seconds)
        self._outbox.failed(delivery, retry_seconds)
        facts = {"endpoint": self.name, "webhook_id": delivery.id, "tries": delivery.tries}
        logger.warning("Webhook to %s failed: %s", self.name, failure.reason, extra=facts)
        return (
            max(backoff(self._outages, MAX_PAUSE_SECONDS), failure.asked_seconds) if failure.is_outage else 0
        )

    def _post(self, delivery: Delivery) -> Failure | None:
        url, headers = str(self._endpoint.url), _signed_headers(delivery, self._endpoint.secrets)
        try:
            # The answer's body is never read, since it could be of any length.
            with self._http.stream("POST", url, content=delivery.body, headers=headers) as response:
                return None if response.is_success else _refusal(response)
        except httpx.HTTPError as error:
            return Failure(f"{type(error).__name__}: {error}", is_outage=True)


def backoff(failures: int, max_seconds: float) -> float:
    """A second after the first, and twice as long after each further one, less up to a fifth by chance."""
    return min(2.0 ** min(failures - 1, 32), max_seconds) * random.uniform(0.8, 1)


def _signed_headers(delivery: Delivery, secrets: list[bytes]) -> dict[str, str]:
    """With a signature by each secret, so that the endpoint can go from one to the next when it likes."""
    timestamp = str(int(time.time()))
    signed = f"{delivery.id}.{timestamp}.".encode() + delivery.body
    signatures = [base64.b64encode(hmac.digest(secret, signed, "sha256")).decode() for secret in secrets]
    return {
        "content-type": "application/json",
        "user-agent": "supplyroute",
        "webhook-id": delivery.id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{signature}" for signature in signatures),
    }


def _refusal(response: httpx.Response) -> Failure:
    reason = f"it answered {response.status_code}"
    if response.status_code == httpx.codes.GONE:
        return Failure(reason, is_outage=True, asked_seconds=MAX_RETRY_SECONDS)
    asked_seconds = min(_retry_after(response.headers.get("retry-after", "")), MAX_RETRY_SECONDS)
    return Failure(reason, response.status_code in OVERLOADED, asked_seconds)


def _retry_after(header: str) -> float:
    """It is a number of seconds or a date."""
    if header.isdecimal():
        return float(header)
    try:
        return parsedate_to_datetime(header).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
