"""What a comparison with real CLIPS found, and how much it looked at."""

from typing import NamedTuple


class Comparison(NamedTuple):
    """How many commands had their outcomes compared, and the first difference, as text."""

    compared: int
    difference: str | None = None


def described(command, want, got):
    return f"after {command}\nCLIPS: {want.error}\n{want.output}clipsc: {got.error}\n{got.output}"


def require(comparison, at_least):
    """Fails on a difference, and on a comparison that was too short to mean much."""
    assert comparison.difference is None, comparison.difference
    assert comparison.compared >= at_least, f"compared {comparison.compared}, not {at_least}"


def require_seeds(generator, seeds, *dialect, each):
    """The same for a generator's cases. `each` is a mean, since CLIPS may cut one case short."""
    assert seeds, "compared no case"
    compared = 0
    for seed in seeds:
        count, difference = generator.compare(generator.history(seed, *dialect), *dialect)
        assert difference is None, f"seed {seed}: {difference}"
        compared += count
    require(Comparison(compared), at_least=each * len(seeds))
