"""A till that leaves its discounts to rules: python samples/checkout/app.py tea tea tea cake"""

import importlib
import sys
from collections import Counter
from collections.abc import Iterable

import clipsc

clipsc.install_import_hook()
discounts = importlib.import_module("discounts")  # discounts.clp, compiled once and cached

PRICES = {"tea": 250, "cake": 400, "scone": 180}


def bill(basket: Iterable[str]) -> list[tuple[str, int]]:
    """The lines of a bill, in cents. Each basket gets an environment of its own."""
    env = discounts.Environment()
    env.reset()
    line, lines = env.find_template("line"), []
    for product, count in Counter(basket).items():
        line.assert_fact(product=product, count=count, cents=PRICES[product])
        lines.append((f"{count} x {product}", count * PRICES[product]))
    env.run(check=True)
    granted = env.find_template("discount").facts()
    return lines + [(fact["reason"], -fact["cents"]) for fact in granted]


def main(basket: list[str]) -> None:
    if not basket or not PRICES.keys() >= set(basket):
        sys.exit(f"name some products: {', '.join(PRICES)}")
    lines = bill(basket)
    for text, cents in [*lines, ("total", sum(cents for _, cents in lines))]:
        print(f"{text:<28}{cents / 100:7.2f}")


if __name__ == "__main__":
    main(sys.argv[1:])
