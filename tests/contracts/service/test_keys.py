import hashlib

import pytest

from supplyroute.cli.serve.listener import check_exposure
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.service.keys import Keys
from supplyroute.contracts.service.settings import Settings

ERP, VIEWER = "erp-0123456789abcdef", "viewer-0123456789abcdef=="


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_keys_file_reads_as_editors_save_it(tmp_path, encoding):
    text = f"# clés\r\n\r\n read-write\t{ERP}  # the ERP\r\nread-only {VIEWER}"
    (tmp_path / "keys").write_bytes(text.encode(encoding))
    keys = Keys(Settings(api_keys_file=tmp_path / "keys"))
    offered = [ERP, VIEWER, ERP[:-1], ERP + "0", ERP.upper(), "", "\ud800"]
    assert list(map(keys.access_of, offered)) == ["read-write", "read-only", *[None] * 5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# none yet", "holds no key"),
        (ERP, "line 1"),
        (f"\nread-write {ERP} x", "line 2"),
        (None, "cannot be"),
    ],
)
def test_a_bad_keys_file_stops_the_start_and_quotes_no_key(tmp_path, text, words):
    if text:
        (tmp_path / "keys").write_text(text)
    with pytest.raises(ProblemError) as raised:
        Keys(Settings(api_keys_file=tmp_path / "keys"))
    said = raised.value.problem.model_dump_json()
    assert (words in said, ERP in said) == (True, False)


def test_keys_in_settings_are_long_hidden_and_get_the_lesser_access():
    settings = Settings(api_keys=f"{ERP}, {VIEWER}", read_only_api_keys=VIEWER)
    assert [Keys(settings).access_of(key) for key in (ERP, VIEWER)] == ["read-write", "read-only"]
    assert ERP not in repr(settings)
    with pytest.raises(ProblemError):
        Keys(Settings(api_keys="short"))


def test_a_key_has_its_name_or_else_one_made_from_its_digest(tmp_path):
    successor = "next-0123456789abcdef"
    (tmp_path / "keys").write_text(f"read-write büro:{successor}  # after the change")
    settings = Settings(
        api_keys=f"büro:{ERP},{VIEWER}", read_only_api_keys=ERP, api_keys_file=tmp_path / "keys"
    )
    keys = Keys(settings)

    unnamed = "key-" + hashlib.sha256(VIEWER.encode()).hexdigest()[:8]
    assert [keys.grant_of(key).name for key in (ERP, successor, VIEWER)] == ["büro", "büro", unnamed]
    assert keys.grant_of(f"büro:{ERP}") is None


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"api_keys": f"{ERP}:erp"}, "a key should be"),
        ({"api_keys": f":{ERP}"}, "name should be"),
        ({"api_keys": f"a:b:{ERP}"}, "name should be"),
        ({"api_keys": f"a:{ERP}", "read_only_api_keys": f"b:{ERP}"}, "two names"),
        ({"api_keys": f"a:{ERP}", "proxy_key_names": ERP}, "names of keys"),
        ({"proxy_key_names": "sign-on"}, "names of keys"),
    ],
)
def test_a_bad_name_stops_the_start_and_quotes_no_key(settings, words):
    with pytest.raises(ProblemError) as raised:
        Keys(Settings(**settings))
    said = raised.value.problem.model_dump_json()
    assert (words in said, ERP in said) == (True, False)


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "192.0.2.1"])
def test_beyond_loopback_needs_keys_or_plain_consent(address):
    for settings in (Settings(api_keys=ERP), Settings(allow_no_keys=True)):
        check_exposure(settings, address)
    for loopback in ("127.0.0.1", "::1"):
        check_exposure(Settings(), loopback)
    with pytest.raises(ProblemError, match="--allow-no-keys"):
        check_exposure(Settings(), address)
