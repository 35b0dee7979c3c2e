import os
import runpy
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

# A fault of clipsc must not pass for an error that a test expects.
os.environ["CLIPSC_TRACEBACK"] = "1"


def pytest_addoption(parser):
    if find_spec("pytest_asyncio") is None:  # Its setting in pyproject.toml would then be unknown.
        parser.addini("asyncio_default_fixture_loop_scope", "unused")
    parser.addoption(
        "--random-cases",
        type=int,
        default=80,
        help="how many cases each random comparison with real CLIPS runs",
    )


def pytest_sessionstart():
    """Refuses a stale kernel: the tests would run on old code, or on the plain form unawares."""
    from clipsc_runtime.kernel.form import wants_plain

    tool = runpy.run_path(str(Path(__file__).parent.parent / "tools" / "kernel_build.py"))
    expected = find_spec(tool["MODULE"]) or os.environ.get("CLIPSC_REQUIRE_COMPILED")
    if expected and not wants_plain() and not tool["is_current"]():
        raise pytest.UsageError(
            "the compiled kernel is stale or missing: run `python tools/kernel_build.py`, "
            "or set CLIPSC_PURE=1 to test the plain form"
        )


@pytest.hookimpl(trylast=True)
def pytest_configure(config):
    """The tests share a cache folder that is not the user's. `--cache-clear` empties it."""
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    os.environ.setdefault("PLAYWRIGHT_BROWSERS_PATH", os.path.join(usual, "ms-playwright"))
    if hasattr(config, "cache"):
        os.environ["XDG_CACHE_HOME"] = str(config.cache.mkdir("home"))
    else:
        os.environ["CLIPSC_NO_CACHE"] = "1"


@pytest.fixture
def own_cache(tmp_path_factory, monkeypatch):
    """An empty cache folder, for a test that looks into it or tampers with the compiler."""
    home = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))
    monkeypatch.delenv("CLIPSC_NO_CACHE", raising=False)
    return home / "clipsc"


def pytest_generate_tests(metafunc):
    """A test with a `seeds` argument runs in batches, which can go to different workers."""
    if "seeds" in metafunc.fixturenames:
        count = metafunc.config.getoption("--random-cases")
        batches = [range(start, min(start + 20, count)) for start in range(0, count, 20)]
        metafunc.parametrize("seeds", batches, ids=lambda seeds: f"from-{seeds.start}")


@pytest.fixture(params=["6.4", "6.3"])
def dialect(request):
    """Each dialect whose real CLIPS is at hand."""
    if request.param == "6.3" and not shutil.which("clips"):
        pytest.skip("needs Debian's clips")
    return request.param


@pytest.fixture
def python(tmp_path):
    """Runs Python in a scratch folder."""

    def run(*arguments, stdin="", **options):
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            timeout=120,
            **options,
        )

    return run


@pytest.fixture
def clipsc(python):
    """Runs the `clipsc` command in the same folder."""
    return lambda *arguments, **options: python("-m", "clipsc", *arguments, **options)
