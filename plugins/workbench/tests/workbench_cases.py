"""A small dairy, a plan for it, and two ways to reach a workbench: in this process, or served."""

import contextlib
import io
import json
import re
import subprocess
import sys
import time
import urllib.parse
import urllib.request

from vmi_workbench.history import History
from vmi_workbench.runs import Runs
from vmi_workbench.web import create_app

JSON = {"Accept": "application/json"}


def dairy(name="Dairy week", start_date="2027-01-04", north="North shop"):
    """Both shops start empty, and neither can store three days' milk."""

    def shop(id, name, x, y):
        milk = {"demand": 4, "max": 10, "holding_cost": [0.5, 1, 0.5]}
        return {"id": id, "name": name, "x": x, "y": y, "stock": {"milk": milk, "cream": {}}}

    return {
        "format": "vmi.problem/1",
        "name": name,
        "horizon": {"periods": 3} | ({"start_date": start_date} if start_date else {}),
        "products": [{"id": "milk", "unit": "crates"}, {"id": "cream"}],
        "network": {
            "depots": [{"id": "dairy", "x": 0, "y": 0}],
            "customers": [shop("north", north, 0, 30), shop("east", "East shop", 40, 0)],
        },
        "vehicles": [{"id": "van", "count": 1, "capacity": 18}],
    }


def tours(*quantities):
    """A plan that brings each shop so much milk in periods 1, 2 and 3, at 120 a tour."""

    def route(period, milk):
        stops = [{"customer": shop, "deliver": {"milk": milk}} for shop in ("north", "east")]
        return {"period": period, "vehicle": "van", "trips": [{"stops": stops}]}

    routes = [route(period, milk) for period, milk in enumerate(quantities, 1) if milk]
    return {"format": "vmi.plan/1", "routes": routes}


def milk(route, stop, quantity, pinned=True):
    return {"stop": [route, 0, stop], "product": "milk", "quantity": quantity, "pinned": pinned}


def until(condition):
    """Wait for something to be true, and return it. The deadline only prevents a hang."""
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return value


class Bench:
    """The application in this process."""

    def __init__(self, path):
        self.history = History(path)
        self.runs = Runs(self.history, workers=1)
        self.app = create_app(self.history, self.runs, max_upload=1)

    def close(self):
        self.runs.close()
        self.history.close()

    def get(self, url, **more):
        return self.app.test_client().get(url, **more)

    def post(self, url, **more):
        return self.app.test_client().post(url, **{"headers": JSON} | more)

    def upload(self, content, file_name="week.json", **fields):
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        return self.post("/problems", data={"file": (io.BytesIO(content), file_name), **fields})

    def add(self, plan, problem=1):
        return self.history.add_version(problem, None, "Given", json.dumps(plan).encode())

    def edit(self, version, *edits, action="edits"):
        return self.post(f"/problems/1/versions/{version}/{action}", json={"edits": list(edits)})

    def release(self, version, period, **more):
        return self.post("/problems/1/releases", data={"version": version, "period": period} | more)

    def start(self, problem=1, **fields):
        return self.post(f"/problems/{problem}/runs", data={"time_limit": 5} | fields)

    def run(self, number):
        return self.get(f"/runs/{number}", headers=JSON).json

    def ended(self, number):
        until(lambda: self.run(number)["state"] not in ("queued", "running"))
        return self.run(number)

    def plan(self, version):
        return self.get(f"/problems/1/versions/{version}/plan.json").json


class Server:
    """`vmi serve` as a process, on a free port unless one is given."""

    def __init__(self, database, port=0):
        command = ["serve", "--database", str(database), "--port", str(port), "--workers", "1"]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "vmi", *command],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        said = self.process.stderr.readline()
        found = re.search(r"http://127\.0\.0\.1:(\d+)", said)
        assert found, said
        self.url, self.port = found[0], int(found[1])

    def ask(self, path, **fields):
        data = urllib.parse.urlencode(fields).encode() if fields else None
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(urllib.request.Request(self.url + path, data, JSON)) as response:
            return json.load(response)


@contextlib.contextmanager
def serving(database, port=0):
    server = Server(database, port)
    try:
        yield server
    finally:
        server.process.kill()
        if not server.process.stdout.closed:
            server.process.communicate()
