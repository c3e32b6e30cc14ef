"""The ``stablets`` command. Nothing heavy is imported until the arguments are good."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from stablets.version import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"stablets: error: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="stablets", description="Time-series analysis with alpha-stable errors.")
    parser.add_argument("--version", action="version", version=f"stablets {__version__}")
    fit = parser.add_subparsers(dest="command", required=True).add_parser(
        "fit",
        allow_abbrev=False,
        help="fit the returns in files of prices or returns",
        description="One series gets a stable ARMA or GARCH fit. Several are each filtered that way, and their "
        "innovations get an elliptical stable law. Both get next period's value at risk and expected shortfall.",
    )
    fit.add_argument("files", nargs="+", metavar="FILE", help="CSV, TSV or xlsx; several are joined on their dates")
    fit.add_argument("--columns", nargs="+", metavar="NAME", help="the series or headers to take")
    fit.add_argument("--kind", choices=["auto", "prices", "returns"], default="auto", help="what the numbers are")
    order = fit.add_mutually_exclusive_group()
    order.add_argument("--dayfirst", action="store_const", const=True, help="01/02/2020 is in February")
    order.add_argument("--monthfirst", dest="dayfirst", action="store_const", const=False, help="it is in January")
    fit.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    fit.add_argument(
        "--order", nargs=2, type=int, default=[1, 0], metavar=("P", "Q"), help="ARMA orders (default: 1 0)"
    )
    fit.add_argument("--garch", nargs=2, type=int, metavar=("P", "Q"), help="GARCH orders (default: a constant scale)")
    fit.add_argument("--weights", nargs="+", type=float, metavar="W", help="a weight for each series (default: equal)")
    fit.add_argument("--html", metavar="OUT", help="also write one self-contained page with tables and plots")
    fit.add_argument("--json", action="store_true", help="print JSON instead of the summary")
    fit.add_argument("--save", metavar="OUT", help="also save the results, for stablets.load")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command; the result is its exit status."""
    arguments = _parser().parse_args(argv)
    try:
        from stablets.cli.fit import run

        output = run(arguments)
        encoding = sys.stdout.encoding or "utf-8"
        print(output.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, TypeError, OSError) as error:
        print("stablets: error:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
