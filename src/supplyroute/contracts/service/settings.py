"""Settings, read from SUPPLYROUTE_* environment variables."""

import re
from pathlib import Path
from typing import Literal

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from supplyroute.contracts.base.problems import fault, invalid_input

PREFIX = "SUPPLYROUTE_"
DAY = 24 * 3600
MIB, GIB = 2**20, 2**30
LONGEST_TTL_SECONDS = 3650 * DAY
REDIS_SCHEMES = ("redis://", "rediss://", "unix://", "redis+sentinel://", "rediss+sentinel://")
OWN_PATHS = ("/v1/", "/console/", "/docs/", "/openapi.json/", "/healthz/", "/readyz/", "/metrics/")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    redis_url: str | None = Field(None, repr=False)
    redis_min_replicas: int = Field(0, ge=0)
    job_ttl_seconds: int = Field(7 * DAY, ge=1, le=LONGEST_TTL_SECONDS)
    cache_ttl_seconds: int = Field(DAY, ge=1, le=LONGEST_TTL_SECONDS)
    idempotency_ttl_seconds: int = Field(DAY, ge=60, le=LONGEST_TTL_SECONDS)
    lease_seconds: float = Field(15, ge=0.5, le=DAY)
    max_attempts: int = Field(3, ge=1)

    max_body_bytes: int = Field(32 * MIB, ge=1)
    max_batch_size: int = Field(1000, ge=1)
    max_queue_depth: int = Field(10_000, ge=1)
    max_store_bytes: int = Field(2 * GIB, ge=1)
    max_solve_bytes: int = Field(2 * GIB, ge=1)

    path_prefix: str = ""
    keep_alive_seconds: int = Field(75, ge=1, le=DAY)  # over the minute for which most proxies keep theirs

    api_keys: SecretStr = SecretStr("")
    read_only_api_keys: SecretStr = SecretStr("")
    api_keys_file: Path | None = None
    allow_no_keys: bool = False
    proxy_key_names: str = ""
    user_header: str = "X-Forwarded-User"
    api_key: SecretStr | None = None  # what the command sends to a service

    webhooks: SecretStr = SecretStr("")

    log_level: Literal["info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @field_validator("redis_url")
    @classmethod
    def _known_scheme(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(REDIS_SCHEMES):
            raise ValueError(f"should start with one of {', '.join(REDIS_SCHEMES)}")
        return url and url.strip()

    @field_validator("user_header")
    @classmethod
    def _is_header_name(cls, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
            raise ValueError("should be the name of a header, such as X-Forwarded-User")
        if name.lower() in ("authorization", "cookie"):
            raise ValueError("should not be a header that holds a secret, since its value is kept for good")
        return name

    @field_validator("path_prefix")
    @classmethod
    def _plain_path(cls, prefix: str) -> str:
        prefix = prefix.removesuffix("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
            raise ValueError("should be a path such as /supplyroute, of letters, digits and - . _ ~")
        if f"{prefix}/".startswith(OWN_PATHS):
            raise ValueError("should not begin as one of the service's own paths does")
        return prefix


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        # Values are not echoed: a URL may hold a password.
        faults = [
            fault([PREFIX + str(item["loc"][0]).upper()], None, item["msg"].removeprefix("Value error, "))
            for item in error.errors()
        ]
        raise invalid_input(faults) from None
