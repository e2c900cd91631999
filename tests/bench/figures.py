"""How the benchmarks print what they have measured."""

import statistics

RUNS = 5


def figure(name: str, value: str, target: str = "", met: bool = True) -> None:
    verdict = f"{target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{name:<40}{value:<30}{verdict}".rstrip(), flush=True)


def span(values: list[float], digits: int = 0) -> str:
    """The least and the greatest, and the median."""
    low, middle, high = (f"{value:,.{digits}f}"
                         for value in (min(values), statistics.median(values), max(values)))
    return f"{low} to {high} ({middle})"
