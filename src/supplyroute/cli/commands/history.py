"""The commands that learn from history."""

from collections.abc import Sequence

import typer

from supplyroute.cli.commands import flags
from supplyroute.cli.run.inputs import Changes
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.history.shortage_fit import ShortageFitInput
from supplyroute.contracts.kinds import BACKTEST, FORECAST_FIT, SHORTAGE_FIT, Kind

commands = typer.Typer()


def _one_fit(inputs: Sequence[JobInput]) -> JobInput:
    fits = [each.model_dump(mode="json", exclude_none=True) for each in inputs]
    pooled = {key: [row for fit in fits for row in fit[key]] for key in ("history", "cases")}
    return validate(ShortageFitInput, fits[0] | pooled)


def _add_command(kind: Kind, summary: str) -> None:
    @commands.command(kind.name, help=summary)
    def solve(
        files: flags.Files,
        as_json: flags.AsJson = False,
        url: flags.Url = None,
        time_limit: flags.TimeLimit = None,
        solver: flags.Solver = None,
        workers: flags.Workers = flags.CORES,
        no_cache: flags.NoCache = False,
        validate_only: flags.ValidateOnly = False,
        parts: flags.Parts = None,
        settings: flags.Sets = None,
        out: flags.Out = None,
        charts: flags.Charts = None,
    ) -> None:
        from supplyroute.cli.run.solving import Farm, solve_files, validate_files

        if parts and kind is not BACKTEST:
            raise typer.BadParameter("a fit takes all the rows that it is given.", param_hint="--part")
        options = {"time_limit_seconds": time_limit, "solver": solver}
        changes = Changes(options, parts or (), settings=settings or ())
        pool = _one_fit if kind is SHORTAGE_FIT else None
        if validate_only:
            raise typer.Exit(validate_files(kind, files, changes, as_json=as_json, pool=pool))
        farm = Farm(url, workers, not no_cache)
        raise typer.Exit(
            solve_files(kind, files, changes, farm, as_json=as_json, out=out, charts=charts, pool=pool)
        )


_add_command(FORECAST_FIT, "Fit cv and bias by site and horizon, from past forecasts and demand.")
_add_command(SHORTAGE_FIT, "Find the shortage cost that past spending implies. All the files make one fit.")
_add_command(BACKTEST, "Replay a demand history: doing nothing, a days-of-supply rule and the optimiser.")
