"""What a method promised and achieved on a history's last periods, which took no part in its settings."""

from pydantic import Field

from supplyroute.contracts.base.fields import Output

NOTABLE_MISS = 0.02
WIDEST_TELLING_MARGIN = 0.05


class Achievement(Output):
    """A promise, and how it would have turned out."""

    promised: float = Field(description="The share that was promised.")
    achieved: float = Field(description="The share that the held-back periods gave.")
    margin: float = Field(description="Two standard errors of that share: how far chance alone may move it.")

    @property
    def is_missed(self) -> bool:
        """By enough to matter, and by more than chance."""
        return self.promised - self.achieved > max(NOTABLE_MISS, self.margin)
