"""Printing a measured figure beside its target."""


class Targets:
    def __init__(self) -> None:
        self.missed = 0

    def check(self, name: str, figure: str, target: str, met: bool) -> None:
        self.missed += not met
        print(
            f"{name:34}{figure:>44}   target {target:14} {'met' if met else 'MISSED'}", flush=True
        )
