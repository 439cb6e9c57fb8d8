"""From a published set to a LaTeX table of each top point, beside the record in NAME.sol.

python published_set.py FOLDER --layout capacitated --time-limit 30 > table.tex
"""

import argparse
import sys
from pathlib import Path

import spdp
from spdp.heuristics import solve_heuristic

SMALL = sorted(Path(__file__).resolve().parents[2].glob("data/instances/?t1-20.json"))
SUFFIXES = (".txt", ".vrp", ".oplib", ".json")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("paths", nargs="*", type=Path, default=SMALL, help="files, or folders of them")
parser.add_argument("--layout", help="the set's name, such as capacitated or prize")
parser.add_argument("--vehicles", type=int, help="the size of the fleet")
parser.add_argument("--time-limit", type=float, default=1, help="seconds for each instance")
flags = parser.parse_args()


def cells(plan: spdp.Plan) -> str:
    cost = plan.distance if plan.cost is None else plan.cost
    return f"{plan.profit:.10g} & {len(plan.routes)} & {cost:.2f}"


print(r"\begin{tabular}{lrrrrrr} & \multicolumn{3}{c}{found} & \multicolumn{3}{c}{record} \\")
print("instance" + " & profit & vehicles & cost" * 2 + r" \\ \hline")
for path in flags.paths:
    files = sorted(f for f in path.iterdir() if f.suffix in SUFFIXES) if path.is_dir() else [path]
    for file in files:
        found = record = "-- & -- & --"
        try:
            instance = spdp.read_instance(file, layout=flags.layout, vehicles=flags.vehicles)
            if (solution := file.with_suffix(".sol")).exists():
                record = cells(spdp.check_plan(instance, spdp.read_solution(instance, solution)))
            goal = spdp.Goal(most_profit=True)
            for top in solve_heuristic(instance, goal=goal, time_limit=flags.time_limit).points:
                found = cells(top)
        except spdp.SpdpError as error:
            print(f"no result for {file.name}: {error}", file=sys.stderr)
        print(rf"\verb|{file.stem}| & {found} & {record} \\")
print(r"\end{tabular}")
