"""What `clipsc map` prints: a line for each result, or for each difference and then a count."""

from __future__ import annotations

import sys
from collections import Counter
from dataclasses import fields

from clipsc_runtime.records.json_text import json_line
from clipsc_runtime.watching.coverage import Coverage

from ..cases.comparing import ComparedCaseResult
from ..cases.worker import CaseResult, CoveredCaseResult


def _print_line(line: dict[str, object]) -> None:
    print(json_line(line, ascii_only=True), end="", flush=True)


class ResultReport:
    """Prints each result of one program."""

    fault = "failed"  # the progress bar's word for the cases that make the exit status 1

    def __init__(self, records: bool, explain: bool) -> None:
        self.coverage = Coverage()
        self._names = [one.name for one in fields(CaseResult) if records or one.name != "records"]
        self._explain = explain

    def add(self, result: CaseResult) -> bool:
        """Print a result, and tell whether it is a fault."""
        line = {name: getattr(result, name) for name in self._names}
        _print_line(line | {"steps": getattr(result, "steps", [])} if self._explain else line)
        if isinstance(result, CoveredCaseResult):
            self.coverage.merge(result.coverage)
        return result.error is not None

    def finish(self) -> None:
        """Nothing follows the last line."""


class ComparisonReport:
    """Prints the cases on which two versions differ, and says what the comparison cannot show."""

    fault = "to look at"

    def __init__(self) -> None:
        self.coverage = Coverage()
        self._counts: Counter[str] = Counter()

    def add(self, result: ComparedCaseResult) -> bool:
        """Print what there is to say of a case, and tell whether it is a fault."""
        counts = self._counts
        counts["cases"] += 1
        self.coverage.merge(result.coverage)
        if result.difference is not None:
            counts["differing"] += 1
            counts["random"] += result.may_be_random
            _print_line({"case": result.case, **result.difference})
        elif result.obstacle is not None:
            counts["not compared"] += 1
            print(f"`{result.case}` was not compared:\n{result.obstacle}", file=sys.stderr)
        elif result.shared_error is not None:
            counts["failed alike"] += 1
            if counts["failed alike"] == 1:
                heading = f"`{result.case}` is the first case that fails alike in both versions:"
                print(heading, result.shared_error, sep="\n", file=sys.stderr)
        elif result.reached_limit:
            counts["alike up to the limit"] += 1
        return result.difference is not None or result.obstacle is not None

    def finish(self) -> None:
        """Print the count."""
        counts = self._counts
        if counts["random"]:
            cause = "the rules may draw random numbers, and each activation uses one up"
            print(f"note: {cause}; so an unrelated change can alter them", file=sys.stderr)
        differing, cases = counts["differing"], counts["cases"]
        verb = "differs" if 1 in (differing, cases) else "differ"
        parts = [f"{differing} of {cases} case{'s' * (cases != 1)} {verb}"]
        remarks = ("not compared", "failed alike", "alike up to the limit")
        parts += [f"{counts[remark]} {remark}" for remark in remarks if counts[remark]]
        print("; ".join(parts), file=sys.stderr)
