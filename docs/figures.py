"""Makes the manual's pictures, and the tables of solver.md, from the studies in docs/measurements.

    python3 docs/figures.py

It needs tourgate and chromium on PATH. A study that is missing is raced first, which takes minutes
and needs linkern, LKH and GA-EAX-restart on PATH too. So delete a study to measure it again.
"""

import heapq
import json
import math
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parent
PICTURES = DOCS / "pictures"
STOPS = 1000
Matrix = list[list[int]]

POPMUSIC = "lkh CANDIDATE_SET_TYPE=POPMUSIC INITIAL_PERIOD=100 RECOMBINATION=GPX2"
# For each study: its instances and flags, and its entrants.
STUDIES = {
    "linkern": (
        "pr2392 usa13509 pla85900 E100k.0 --seeds 2",
        [f"effort-{effort}=tuned --effort {effort}" for effort in (0.25, 1, 4, 16)]
        + ["linkern-quick=linkern -R 0", "linkern-tenth=linkern -R {cities/10}", "linkern"],
    ),
    "ten-seconds": (
        "pr1002 d2103 pcb3038 rl5934 --seeds 3 --time-limit 10",
        [f"tuned-{seconds}s=tuned --time-limit {seconds}" for seconds in (0.1, 1, 3)]
        + [f"lkh={POPMUSIC}", "ga-eax"],
    ),
    "matrices": (
        "roads.txt random-one-way.txt random-symmetric.txt --seeds 2 --lower held-karp",
        ["effort-0.25=tuned --effort 0.25", "tuned", "lkh", f"lkh-popmusic={POPMUSIC}"],
    ),
}


def run(*words: str | Path, folder: Path, codes: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in codes:
        sys.exit(f"{' '.join(map(str, words))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def roads(rng: random.Random) -> Matrix:
    """The quickest ways between stops in a grid of streets, of which a quarter is slow one way."""
    side = math.isqrt(4 * STOPS)
    streets: list[list[tuple[int, int]]] = [[] for _ in range(side * side)]
    for corner in range(side * side):
        for other in [corner + 1] * (corner % side < side - 1) + [corner + side] * (
            corner < side * (side - 1)
        ):
            time, against = rng.randint(50, 250), rng.randrange(8)
            streets[corner].append((other, time * (20 if against == 0 else 1)))
            streets[other].append((corner, time * (20 if against == 1 else 1)))
    stops = rng.sample(range(side * side), STOPS)

    def times_from(start: int) -> list[int]:
        times: dict[int, int] = {}
        queue = [(0, start)]
        while queue:
            time, corner = heapq.heappop(queue)
            if corner not in times:
                times[corner] = time
                for other, more in streets[corner]:
                    heapq.heappush(queue, (time + more, other))
        return [times[stop] for stop in stops]

    return [times_from(stop) for stop in stops]


def random_one_way(rng: random.Random) -> Matrix:
    return [[rng.randint(1, 10**6) * (row != column) for column in range(STOPS)] for row in range(STOPS)]


def random_symmetric(rng: random.Random) -> Matrix:
    rows = random_one_way(rng)
    return [[rows[min(row, column)][max(row, column)] for column in range(STOPS)] for row in range(STOPS)]


def race(name: str, study: Path, scratch: Path) -> None:
    targets, entrants = STUDIES[name]
    makers: list[Callable[[random.Random], Matrix]] = [roads, random_one_way, random_symmetric]
    for make in makers:
        file = make.__name__.replace("_", "-") + ".txt"
        if file in targets:
            rows = make(random.Random(1))
            (scratch / file).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    solvers = [f"--solver={entrant}" for entrant in entrants]
    run(
        "tourgate",
        "race",
        *targets.split(),
        *solvers,
        "--memory-limit=4096",
        "--record",
        study,
        folder=scratch,
    )


def table(report: dict[str, Any]) -> str:
    """A row for each entrant, and a column for each instance."""
    files = report["files"]
    lines = ["| | " + " | ".join(file["name"] for file in files) + " |", "|---|" + "--:|" * len(files)]
    for entries in zip(*(file["entries"] for file in files), strict=True):
        results = ["late" if entry["late"] else f"{entry['deviation']:.3f}%" for entry in entries]
        cells = [
            f"{result} in {entry['seconds']:.3g} s" for result, entry in zip(results, entries, strict=True)
        ]
        lines.append(f"| `{entries[0]['solver']}` | " + " | ".join(cells) + " |")
    return "\n".join(lines)


def photograph(records: Path, picture: str, height: int, scratch: Path) -> None:
    page = scratch / "page.html"
    run("tourgate", "report", records, "--criterion", scratch, "--output", page, folder=records.parent)
    flags = [
        "--headless",
        "--hide-scrollbars",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    # Chromium refuses to start as root with its sandbox on.
    flags += ["--no-sandbox"] * (Path.home() == Path("/root"))
    size, target = f"--window-size=1200,{height}", f"--screenshot={PICTURES / picture}"
    run(
        "chromium",
        *flags,
        f"--user-data-dir={scratch / 'profile'}",
        size,
        target,
        page.as_uri(),
        folder=scratch,
    )


def tutorial_pictures(scratch: Path) -> None:
    """The tutorial's solver through a few commits, the last of which is a regression."""
    folder = scratch / "tutorial"
    folder.mkdir()
    source = (DOCS / "tutorial.md").read_text().split("```python\n")[1].split("```")[0]
    git = ("git", "-c", "user.name=tutorial", "-c", "user.email=tutorial@example.invalid")
    run(*git, "init", "--initial-branch=main", folder=folder)
    for passes in (1, 2, 3, 0):
        (folder / "solve.py").write_text(source.replace("range(3)", f"range({passes})"))
        if passes == 1:
            run("tourgate", "init", "--budget=20", "--command", "python3 solve.py {plain}", folder=folder)
        run(*git, "add", "solve.py", "tourgate.toml", folder=folder)
        run(*git, "commit", "--message", f"{passes} passes", folder=folder)
        run("tourgate", "gate", "--record", "results/", folder=folder, codes=(0, 1))
    photograph(folder / "results", "report.png", 770, scratch)
    run("tourgate", "gate", "--against=HEAD~1", "--draws=1", "--keep=worst", folder=folder, codes=(1,))
    shutil.copy(next(folder.glob("worst/*/difference.svg")), PICTURES / "regression.svg")


def main(scratch: Path) -> None:
    page = (DOCS / "solver.md").read_text()
    for name in STUDIES:
        study = DOCS / "measurements" / f"{name}.csv"
        if not study.exists():
            race(name, study, scratch)
        printed = run(
            "tourgate", "merge", study, "--format=json", "--plot", PICTURES / f"{name}.svg", folder=scratch
        )
        marks = f"(<!-- {name} -->\n).*?(<!-- end -->)"
        page = re.sub(marks, rf"\g<1>{table(json.loads(printed))}\n\g<2>", page, count=1, flags=re.DOTALL)
    (DOCS / "solver.md").write_text(page)
    photograph(DOCS / "measurements" / "ten-seconds.csv", "study.png", 765, scratch)
    run("tourgate", "solve", "clustered-3000-1", "--plot", PICTURES / "tour.svg", folder=scratch)
    tutorial_pictures(scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
