"""A side constraint and its front: python side_constraint.py [INSTANCE]

Two rival customers are never both served. The figure goes to side-constraint.png.
"""

import sys

import pyomo.environ as pyo
from matplotlib.figure import Figure

import spdp
from spdp.models import build_model, solve_exact

instance = spdp.read_instance(sys.argv[1]) if sys.argv[1:] else spdp.generate_instance(20)
plain = solve_exact(instance)

# The rivals are the two best-paying requests of the plan that earns the most.
served = {name for route in plain.points[-1].routes for name in route.stops}
by_profit = sorted(instance.requests, key=lambda request: -request.profit)
a, b, *_ = (request.id for request in by_profit if request.id in served)

model = build_model(instance)
model.rivals = pyo.Constraint(expr=model.served[a] + model.served[b] <= 1)
changed = solve_exact(instance, model=model)

print(f"Without both {a} and {b}, the most profit is {changed.points[-1].profit}, ", end="")
print(f"not {plain.points[-1].profit}.")
print(spdp.gap_table([spdp.compare_fronts(changed, plain)]))

figure = Figure(layout="constrained")
spdp.plot([plain, changed], ax=figure.subplots(), label=["any requests", f"{a} or {b}"])
figure.savefig("side-constraint.png")
