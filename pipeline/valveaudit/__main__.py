"""Starts the command. What must happen before any import comes here."""

import sys

from valveaudit.engines.helper import standby
from valveaudit.tuning import quick_exit, tune_process


def main() -> None:
    tune_process()
    with quick_exit(), standby(is_wanted=sys.argv[1:2] == ["run"]) as helper:
        try:
            from valveaudit import cli
        except KeyboardInterrupt:
            sys.exit(130)
        cli.main(helper)


if __name__ == "__main__":
    main()
