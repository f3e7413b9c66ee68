"""The store and the queue get one reading of the URL, and what cannot be honoured is refused by name."""

from contextlib import closing
from urllib.parse import quote

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.store.broker import QUEUE
from supplyroute.store.server.address import read_address
from tests.instances import quick
from tests.processes import COMMAND, SERVERS, Process, Server, environment, run, until

LOCAL = {"host": "localhost", "port": 6379}


@pytest.mark.parametrize(
    ("url", "options"),
    [
        ("redis://", LOCAL),
        ("redis://localhost/?db=3", LOCAL | {"db": 3}),
        ("redis://localhost:6379/3?db=3&socket_timeout=", LOCAL | {"db": 3}),
        ("redis://[::1]:7/2?socket_timeout=.5", {"host": "::1", "port": 7, "db": 2, "socket_timeout": 0.5}),
        ("redis://:a;b,c:d@e[f]+g@localhost", LOCAL | {"password": "a;b,c:d@e[f]+g"}),
        ("redis://u%3As:%2F%3F%23%2541@localhost", LOCAL | {"username": "u:s", "password": "/?#%41"}),
        ("rediss://localhost?ssl_cert_reqs=NONE", LOCAL | {"ssl_cert_reqs": "none"}),
        ("unix:///a%20b/c@d?password=x+y=&db=1", {"path": "/a b/c@d", "password": "x+y=", "db": 1}),
        ("unix://:pw@/run/redis", {"path": "/run/redis", "password": "pw"}),
    ],
)
def test_urls_are_read(url, options):
    assert read_address(url).options == options


def test_sentinels_get_their_own_password_and_the_same_tls():
    address = read_address("rediss+sentinel://u:a@one,two:7/main/3?sentinel_password=b&ssl_check_hostname=no")
    assert (address.sentinels.hosts, address.sentinels.service) == ([("one", 26379), ("two", 7)], "main")
    assert address.sentinels.options == {"password": "b", "ssl_check_hostname": False}
    assert address.options == {"username": "u", "password": "a", "db": 3, "ssl_check_hostname": False}
    assert (address.is_tls, address.label) == (True, "rediss+sentinel://one:26379,two:7/main/3")


@pytest.mark.parametrize(
    ("url", "named"),
    [
        ("redis://:s3cret@host?visibility_timeout=1", "`visibility_timeout`"),
        ("unix:///socket?password=s3cret&retry_on_timeout=yes", "`retry_on_timeout`"),
        ("redis://host?ssl_cert_reqs=required", "`ssl_cert_reqs`, which redis:// does not take"),
        ("redis://host?sentinel_password=s3cret", "`sentinel_password`"),
        ("rediss://host?ssl_ca_certs=/no/such/file", "`ssl_ca_certs`, which should be a path that exists"),
        ("rediss://host?ssl_check_hostname=flase", "`ssl_check_hostname`, which should be one of"),
        ("rediss://host?ssl_include_verify_flags=NO_SUCH", "`ssl_include_verify_flags`"),
        ("redis://host?socket_timeout=nan", "`socket_timeout`, which should be a number"),
        ("redis://host/0?db=3", "`db` twice"),
        ("redis://:s3cret@host?password=other", "`password` twice"),
        ("redis://host/one", "database as a number"),
        ("redis://one,two", "several hosts"),
        ("redis+sentinel://one,two", "name the primary"),
        ("unix://run/redis", "whole path"),
        ("redis://host:99999", "cannot be read"),
        ("redis://one:1;redis://two:2", "cannot be read"),
        *((f"redis://:12{mark}s3cret@host", "ercent-encode") for mark in ("/", "?", "#", "%ff", "@a?")),
        ("unix:///socket?password=a&s3cret", "ercent-encode"),
        *((f"unix:///socket{mark}password=s3cret", "in its path") for mark in ("&", ";", "%3F")),
        ("redis+sentinel://one/main&sentinel_password=s3cret", "in its path"),
        *((f"redis://host?password{mark}s3cret", "NAME=VALUE") for mark in (":", "%3D", " ")),
    ],
)
def test_a_fault_is_named_and_the_password_is_not(url, named):
    with pytest.raises(ProblemError) as error:
        read_address(url)
    assert named in error.value.problem.detail
    assert "s3cret" not in error.value.problem.detail


def test_an_unknown_option_stops_the_start(tmp_path):
    refused = run("worker", env=environment(redis_url=f"unix://{tmp_path}/none?decode_responses=no"))
    assert (refused.returncode, "`decode_responses`" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    "url",
    [
        "redis://:s3cret;{encoded}@127.0.0.1:{port}?db=3&socket_timeout=30&client_name=ours",
        "unix://{folder}/socket?password=s3cret;{encoded}&socket_timeout=30&db=3&client_name=ours",
    ],
    ids=["tcp", "unix"],
)
def test_the_store_and_the_queue_connect_alike_whatever_celery_is_told(url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")  # a socket's path must be short
    odd = "/?#&%41 +é"
    options = ["--requirepass", f"s3cret;{odd}", "--unixsocket", "socket"]
    own_url = f"redis://:s3cret;{quote(odd, '')}@127.0.0.1:{{port}}/3"
    with (
        closing(Server(SERVERS["valkey"], folder, options, own_url)) as server,
        (folder / "out").open("w") as log,
    ):
        url = url.format(encoded=quote(odd, ""), port=server.port, folder=quote(str(folder)))
        strays = dict.fromkeys(
            ("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL"), "memory://"
        )
        strays |= dict.fromkeys(("CELERY_RESULT_BACKEND", "CELERY_LOADER", "CELERY_CONFIG_MODULE"), "no_such")
        started = {"env": environment(redis_url=url) | strays, "stderr": log}

        with Process(COMMAND, "api", "--port", 0, **started) as process, closing(process.client()) as api:
            job = api.submit(quick())
            assert server.redis.llen(QUEUE) == 1
            with Process(COMMAND, "worker", "--workers", 1, **started):
                assert api.finish(job)["state"] == "succeeded"
                waiting = until(
                    lambda: [each for each in server.redis.client_list() if each["cmd"] == "brpop"]
                )
                assert (waiting[0]["name"], waiting[0]["db"]) == ("ours", "3")

    assert "CELERY_BROKER_URL is ignored" in (folder / "out").read_text()
    assert "s3cret" not in (folder / "out").read_text()
