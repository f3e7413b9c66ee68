"""Where the command starts."""

import gc


def main() -> None:
    # Importing and reading make many objects and few cycles, so the usual frequent collections find nothing.
    gc.set_threshold(100_000)
    gc.disable()
    from supplyroute.cli.main import main as run_command

    gc.freeze()
    gc.enable()
    try:
        run_command()
    finally:
        gc.freeze()  # or Python goes through them all again as it exits


if __name__ == "__main__":
    main()
