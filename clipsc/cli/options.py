"""The options that say how to read a program, which several commands of `clipsc` have."""

from __future__ import annotations

import argparse

from clipsc_runtime.language.dialects import DIALECTS


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dialect", choices=["auto", *DIALECTS], default="auto")
    add_encoding(parser)


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="of the files; the default guesses"
    )


def _encoding(name: str) -> str:
    try:
        "a".encode(name)  # unlike a look-up, this refuses codecs that are not for text
    except (LookupError, ValueError):
        message = f"`{name}` is not a known encoding, such as utf-8 or cp1250"
        raise argparse.ArgumentTypeError(message) from None
    return name
