"""Runs the referee on the groups that a table of floors names, and fails if one is missed.

The table is tab-separated, with a header: group, mode (live or offline), figure, bound (min or max), value.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

MODE_FLAGS = {"live": [], "offline": ["--offline"]}

Figures = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Floor:
    group: str
    mode: str
    figure: str
    bound: str
    value: float

    def is_met_by(self, found: float | None) -> bool:
        if found is None:
            return False
        return found >= self.value if self.bound == "min" else found <= self.value


def read_floors(path: Path) -> list[Floor]:
    floors = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        match line.split():
            case [] | ["group", *_]:
                pass
            case [group, mode, figure, "min" | "max" as bound, value] if mode in MODE_FLAGS:
                floors.append(Floor(group, mode, figure, bound, float(value)))
            case _:
                sys.exit(f"{path}:{number}: expected group, live|offline, figure, min|max, value")
    return floors or sys.exit(f"{path}: no floors")


def measure(referee: Path, command: Path, mode: str, groups: list[str]) -> Figures:
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch) / "figures.json"
        options = ["--bin", str(command), "--json", str(report), *MODE_FLAGS[mode]]
        subprocess.run([sys.executable, str(referee), *options, *groups], check=True)
        figures: Figures = json.loads(report.read_text())
        return figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("referee", "command", "floors"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    floors = read_floors(options.floors)

    missed = 0
    for mode in dict.fromkeys(floor.mode for floor in floors):
        chosen = [floor for floor in floors if floor.mode == mode]
        groups = list(dict.fromkeys(floor.group for floor in chosen))
        figures = measure(options.referee, options.command, mode, groups)
        for floor in chosen:
            found = figures.get(floor.group, {}).get(floor.figure)
            if not floor.is_met_by(found):
                missed += 1
                print(f"missed: {floor}, found {found}")
    print(f"{len(floors) - missed} of {len(floors)} floors met")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
