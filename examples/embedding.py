"""A typed program that uses vmi: it builds a problem, plans it, replans it and studies it.

Run `python examples/embedding.py FOLDER`; it writes its files there.
"""

import sys
from pathlib import Path

import attrs

import vmi

EFFORT = 200  # iterations in place of a time limit, so that every run gives the same plans


def tank(name: str, x: float, y: float, level: float, daily_use: float) -> vmi.Customer:
    stock = vmi.CustomerStock(initial=level, demand=daily_use, min=400, max=4000)
    return vmi.Customer(id=name, x=x, y=y, window=("06:00", "18:00"), stock={"diesel": stock})


def build_problem() -> vmi.Problem:
    customers = [
        tank("farm", 30, 0, level=1500, daily_use=600),
        tank("quarry", 30, 40, level=3000, daily_use=1000),
        tank("school", 0, 40, level=2500, daily_use=400),
    ]
    return vmi.Problem(
        horizon=vmi.Horizon(periods=5, start_date="2027-01-04"),
        products=[vmi.Product(id="diesel", unit="L")],
        network=vmi.Network(depots=[vmi.Depot(id="terminal", x=0, y=0)], customers=customers),
        vehicles=[vmi.Vehicle(id="tanker", count=1, capacity=9000, fixed_cost=90)],
    )


def show_progress(progress: vmi.Progress) -> None:
    if progress.cost is not None and sys.stderr.isatty():
        print(f"{progress.cost:.2f} after {progress.seconds:.1f} s", end="\r", file=sys.stderr)


def plan_week(problem: vmi.Problem, folder: Path) -> None:
    result = vmi.solve(problem, iterations=EFFORT, progress=show_progress)
    if not result.feasible:
        sys.exit(result.explanation or "No plan was found.")
    print(f"The plan is {result.status}, and costs {result.cost.total:.2f}.")
    for route in result.plan.routes:
        for trip in route.trips:
            drops = (f"{stop.customer} {sum(stop.deliver.values()):.0f} L" for stop in trip.stops)
            print(f"Day {route.period}: {', '.join(drops)}")
    vmi.write_plan(result, folder / "plan.json")
    vmi.export(problem, result, folder / "dispatch")
    vmi.report(problem, result, title="This week").write(folder / "plan.html")


def replan(problem: vmi.Problem, plan: vmi.Plan) -> vmi.Result:
    """Take on a new customer, and leave the first day as the drivers know it."""
    customers = [*problem.network.customers, tank("hotel", 15, 45, level=1800, daily_use=500)]
    grown = attrs.evolve(problem, network=attrs.evolve(problem.network, customers=customers))
    for violation in vmi.check(grown, plan).violations[:1]:
        print(f"The old plan will not do: {violation.message}")
    return vmi.solve(grown, start=plan, keep_periods=1, iterations=EFFORT)


def check_by_hand(problem: vmi.Problem) -> None:
    trip = vmi.Trip(stops=[vmi.Stop(customer="farm", deliver={"diesel": 2000})])
    route = vmi.Route(period=1, vehicle="tanker", start="07:30", trips=[trip])
    verdict = vmi.check(problem, vmi.Plan(routes=[route], start_date="2027-01-04"))
    print(f"One trip to the farm leaves {len(verdict.violations)} violations.")


def study(problem: vmi.Problem) -> None:
    proved = vmi.bound(problem, iterations=EFFORT).lower_bound
    if proved is not None:
        print(f"No plan costs less than {proved:.2f}.")

    smaller = {"name": "small", "changes": [{"vehicles": "tanker", "set": {"capacity": 2000}}]}
    print(vmi.whatif(problem, [smaller], iterations=EFFORT))

    run = vmi.roll(problem, periods=10, step=5, noise=0.2, iterations=EFFORT)
    print(f"Ten days cost {run.cost.total:.2f}, with {len(run.stockouts)} stockouts.")

    weeks = [vmi.generate("tanks", seed=seed, options={"customers": 8}) for seed in (1, 2)]
    print(vmi.compare(weeks, ["auto", "order-up-to"], iterations=EFFORT))


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    vmi.write_problem(vmi.with_closing_stock(build_problem(), 1), folder / "week.json")
    problem = vmi.read_problem(folder / "week.json")
    plan_week(problem, folder)
    replanned = replan(problem, vmi.read_plan(folder / "plan.json"))
    print(f"With the hotel, the week costs {replanned.cost.total:.2f}.")
    check_by_hand(problem)
    study(problem)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]))
    except vmi.InputError as error:
        sys.exit("\n".join(f"{mistake.path}: {mistake.message}" for mistake in error.errors))
