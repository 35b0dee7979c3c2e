"""`pytest --clips-cov`. Every run of pytest imports this, so without the option it imports none."""

from __future__ import annotations

import argparse
from typing import Any, Final

import pytest

_NAME: Final = "clipsc-coverage"


def _percent(text: str) -> float:
    try:
        if 0 <= (share := float(text.removesuffix("%"))) <= 100:
            return share
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"`{text}` is not a percentage from 0 to 100")


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("clipsc", "coverage of CLIPS rules")
    group.addoption("--clips-cov", action="store_true", help="list the rules that no test fired")
    group.addoption(
        "--clips-cov-fail-under",
        type=_percent,
        metavar="PERCENT",
        help="the same, and fail if a smaller share of the rules fired",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    """A conftest.py may load rules as it is imported."""
    _start(early_config, early_config.known_args_namespace)


def pytest_configure(config: pytest.Config) -> None:
    """For where it is a conftest.py that names this plugin."""
    _start(config, config.option)


def _start(config: pytest.Config, options: argparse.Namespace) -> None:
    least = options.clips_cov_fail_under
    if (options.clips_cov or least is not None) and not config.pluginmanager.has_plugin(_NAME):
        config.pluginmanager.register(_Counting(config, least or 0), _NAME)


class _Counting:
    """Counts in this process. A worker of pytest-xdist hands its count to the controller."""

    def __init__(self, config: pytest.Config, least: float) -> None:
        from clipsc_runtime.watching.coverage import Coverage

        self._config, self._least = config, least
        outer = Coverage.everywhere
        config.add_cleanup(lambda: setattr(Coverage, "everywhere", outer))
        self._coverage = Coverage.everywhere = Coverage()

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        self._coverage.occasion = collector.nodeid

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._coverage.occasion = nodeid

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        self._coverage.merge(getattr(node, "workeroutput", {}).get(_NAME, ()))

    def _falls_short(self) -> bool:
        return not self._config.option.collectonly and self._coverage.percent() < self._least

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        output = getattr(self._config, "workeroutput", None)
        if output is not None:
            output[_NAME] = self._coverage.rows()
        elif session.exitstatus == pytest.ExitCode.OK and self._falls_short():
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._config.option.collectonly:
            return
        terminalreporter.section("rule coverage")
        for line in self._coverage.report(str(self._config.invocation_params.dir)):
            terminalreporter.line(line)
        if self._falls_short():
            message = f"FAILED: fewer than {self._least:g}% of the rules fired"
            terminalreporter.line(message, red=True, bold=True)
