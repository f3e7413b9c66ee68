"""Settings, read from SUPPLYROUTE_* environment variables."""

from typing import Literal

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from supplyroute.contracts.problems import fault, invalid_input

PREFIX = "SUPPLYROUTE_"
DAY = 24 * 3600


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    redis_url: str | None = None
    job_ttl_seconds: int = Field(7 * DAY, ge=1)
    cache_ttl_seconds: int = Field(DAY, ge=1)
    lease_seconds: float = Field(15, ge=0.5)
    max_attempts: int = Field(3, ge=1)
    max_body_bytes: int = Field(32 * 2**20, ge=1)
    log_level: Literal["info", "warning", "error"] = "info"

    @field_validator("redis_url")
    @classmethod
    def _known_scheme(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://", "unix://")):
            raise ValueError("should start with redis://, rediss:// or unix://")
        return url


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
