"""How the benchmarks print what they have measured."""

RUNS = 5


def figure(name: str, value: str, target: str = "", met: bool = True) -> None:
    verdict = f"{target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{name:<40}{value:<30}{verdict}".rstrip(), flush=True)
