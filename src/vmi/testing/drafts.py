"""Draws a plan, then demand that uses up its deliveries, then limits that it keeps."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import vmi
from vmi import Feature as F

T = TypeVar("T", int, str)
Data: TypeAlias = dict[str, Any]
Goods: TypeAlias = dict[str, Any]  # units by product; a Counter where they are added up


class Draft(random.Random):
    """A problem in its JSON form, and the plan that it is built around."""

    def __init__(self, seed: int, features: Iterable[F]) -> None:
        super().__init__(seed)
        self.features = frozenset(features)
        # Some problems use few features, and some nearly all.
        self.density = self.choice([0.15, 0.3, 0.5])
        self.patterns: list[Data] = []
        self.travel: Data = {}
        self.lots: list[vmi.Lot] = []
        self.trips: dict[tuple[int, str], list[dict[str, Goods]]] = defaultdict(list)
        self.draw_horizon()
        self.draw_goods()
        self.draw_fleet()
        self.customers = [self.site(f"c{n}") for n in range(self.randint(2, 5))]
        for customer in self.customers:
            self.draw_customer(customer)
        routes = self.draw_routes()
        for depot in self.depots:
            self.draw_supply(depot)
        self.draw_roads()
        self.plan = vmi.Plan(routes=routes, production=self.lots)
        problem = self.problem()
        verdict = vmi.check(problem, self.plan)
        self.limit_times(verdict)
        self.limit_stores(problem, verdict)

    def problem(self) -> vmi.Problem:
        data: Data = {
            "horizon": self.horizon,
            "zones": [{"id": zone} for zone in self.zones],
            "products": list(self.products.values()),
            "patterns": self.patterns,
            "network": {"depots": self.depots, "customers": self.customers, "travel": self.travel},
            "vehicles": self.vehicles,
            "rules": self.rules,
        }
        return vmi.Problem(**data)

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def uses(self, feature: F, weight: float = 1) -> bool:
        return feature in self.features and self.chance(weight * self.density)

    def either(self, feature: F, usual: F) -> bool:
        """Whether to use `feature`, where a problem must use it or `usual`."""
        return usual not in self.features or self.uses(feature)

    def some(self, items: Iterable[T]) -> list[T]:
        items = list(items)
        return sorted(self.sample(items, self.randint(1, len(items))))

    def series(self, *values: float) -> float | list[float]:
        return [self.choice(values) for _ in self.periods] if self.chance(0.2) else values[0]

    def slack(self) -> int:
        return self.choice([0, 0, 2, 5, 12])

    def site(self, id: str) -> Data:
        site: Data = {"id": id, "x": self.randint(0, 40), "y": self.randint(0, 40)}
        site["service_time"] = self.choice([0, 0, 5, 10])
        if self.uses(F.UNIT_SERVICE_TIMES):
            site["service_time_per_unit"] = self.choice([0.5, 1])
        return site

    def space(self, goods: Goods, zone: str | None = None) -> float:
        return sum(
            units * self.products[id]["size"]
            for id, units in goods.items()
            if zone in (None, self.products[id].get("zone"))
        )

    def draw_horizon(self) -> None:
        self.periods = self.driving = list(range(1, self.choice([1, 2, 3, 3, 4, 4]) + 1))
        self.cyclic = self.uses(F.CYCLIC, 0.6)
        self.ahead = self.randint(1, 2) if not self.cyclic and self.uses(F.LOOKAHEAD) else 0
        self.horizon: Data = {"periods": self.periods[-1], "cyclic": self.cyclic}
        self.horizon["lookahead"] = self.ahead
        if self.uses(F.DELIVERY_PERIODS, 0.6):
            self.driving = self.horizon["delivery_periods"] = self.some(self.periods)
        if self.uses(F.PRODUCTION):
            self.horizon["production_periods"] = self.some(self.periods)
        self.rules = {
            "split_deliveries": self.either(F.SPLIT_DELIVERIES, F.SINGLE_VISITS),
            "storage_check": self.choice(["after_delivery", "after_delivery", "end_of_period"]),
        }

    def draw_goods(self) -> None:
        zoned = self.features & {F.VEHICLE_ZONES, F.COMPARTMENTS, F.ZONE_STORAGE}
        self.zones = ["dry", "cold"] if zoned and self.chance(0.6) else []
        self.products: dict[str, Data] = {}
        for number in range(self.randint(2, 3) if self.uses(F.SEVERAL_PRODUCTS, 1.7) else 1):
            product = self.products[f"p{number}"] = {"id": f"p{number}"}
            product["size"], product["weight"] = self.choice([1, 1, 2, 0.5]), self.randint(1, 3)
            product["divisible"] = self.either(F.DIVISIBLE_PRODUCTS, F.WHOLE_UNITS)
            if self.zones and self.chance(0.85):
                product["zone"] = self.choice(self.zones)

    def draw_fleet(self) -> None:
        self.depots = [self.site(f"d{n}") for n in range(1 + self.uses(F.SEVERAL_DEPOTS))]
        self.vehicles: list[Data] = []
        self.carries: dict[str, list[str]] = {}
        for number in range(self.randint(2, 3) if self.uses(F.SEVERAL_VEHICLE_TYPES, 1.5) else 1):
            vehicle: Data = {
                "id": f"v{number}",
                "depot": self.depots[number % len(self.depots)]["id"],
                "capacity": 2 * self.randint(5, 14),
                "fixed_cost": self.choice([0, 0, 10, 40]),
                "cost_per_distance": self.choice([1, 1, 0.5, 2]),
                "cost_per_driving_hour": self.choice([0, 0, 0, 30]),
                "max_trips": self.randint(2, 3) if self.uses(F.SEVERAL_TRIPS) else 1,
            }
            zone = self.choice(list(self.products.values())).get("zone")
            if zone and self.uses(F.VEHICLE_ZONES, 1.5):
                vehicle["zones"] = [zone]
            admitted = [None, *vehicle.get("zones", self.zones)]
            self.carries[vehicle["id"]] = [
                id for id, product in self.products.items() if product.get("zone") in admitted
            ]
            self.vehicles.append(vehicle)
        self.choice(self.vehicles)["depot"] = self.depots[-1]["id"]

    def draw_customer(self, customer: Data) -> None:
        vehicle, visits = self.choice(self.vehicles), self.some(self.driving)
        products = self.some(self.carries[vehicle["id"]])
        customer["full_truckload"] = self.uses(F.FULL_TRUCKLOADS, 0.35)
        if self.uses(F.FIXED_LOTS, 0.4):
            customer["replenishment"] = "fixed"
        elif not self.cyclic and self.uses(F.UNTIL_NEXT_VISIT, 0.5):
            customer["replenishment"] = "until_next_visit"
        received: dict[int, Counter[str]] = {}
        drops = []
        for period in visits:
            if not received or customer.get("replenishment") != "fixed":
                count = 1 + bool(self.rules["split_deliveries"] and self.chance(0.35))
                loads = [self.draw_drop(customer, vehicle, products) for _ in range(count)]
            for goods in loads:
                self.load(period, vehicle, customer, goods)
                received.setdefault(period, Counter()).update(goods)
            drops += loads
        self.limit_visits(customer, vehicle, visits)
        if self.uses(F.MIN_DROP, 0.7):
            customer["min_drop"] = min(map(self.space, drops)) * self.choice([0.5, 1])
        customer["stock"] = {
            id: self.draw_stock(customer, {t: goods[id] for t, goods in received.items()})
            for id in products
        }

    def draw_drop(self, customer: Data, vehicle: Data, products: list[str]) -> Goods:
        if customer["full_truckload"]:
            id = self.choice(products)
            return {id: vehicle["capacity"] / self.products[id]["size"]}
        room, goods = vehicle["capacity"] / len(products) * self.choice([0.4, 0.6, 1]), {}
        for id in products:
            step = 0.25 if self.products[id]["divisible"] else 1
            most = max(1, int(room / self.products[id]["size"] / step))
            goods[id] = step * self.randint((most + 2) // 3, most)
        return goods

    def load(self, period: int, vehicle: Data, customer: Data, goods: Goods) -> None:
        trips = self.trips[period, vehicle["id"]]
        for trip in trips:
            used = self.space(goods) + sum(map(self.space, trip.values()))
            if used <= vehicle["capacity"] and customer["id"] not in trip:
                trip[customer["id"]] = goods
                return
        trips.append({customer["id"]: goods})

    def limit_visits(self, customer: Data, vehicle: Data, visits: list[int]) -> None:
        if self.uses(F.CUSTOMER_PERIODS, 0.7):
            customer["delivery_periods"] = sorted({*visits, self.choice(self.periods)})
        if self.uses(F.SITE_ACCESS, 0.7):
            customer["vehicles"] = sorted({vehicle["id"], self.choice(self.vehicles)["id"]})
        elif self.uses(F.SITE_ACCESS, 0.5):
            customer["depots"] = [vehicle["depot"]]
        if self.uses(F.STOP_COSTS):
            customer["stop_cost"] = self.randint(1, 15)
        if self.uses(F.PATTERNS, 1.5 if self.ahead else 0.5):
            customer["patterns"] = {}
            for periods in (visits, self.some(self.periods), self.some(self.driving)):
                id = f"w{len(self.patterns)}"
                self.patterns.append({"id": id, "periods": periods})
                customer["patterns"][id] = self.choice([0, 0, 3, 10])

    def draw_stock(self, customer: Data, received: dict[int, float]) -> Data:
        """Demand that uses each delivery up before the next one."""
        visits, last = list(received), self.periods[-1]
        end = last + (min(self.ahead, visits[0] - 1) if "patterns" in customer else 0)
        demand: list[float] = [0] * (last + self.ahead)
        after = last + visits[0] if self.cyclic else end + 1
        for period, following in zip(visits, [*visits[1:], after], strict=True):
            demand[period - 1] += received[period] % 1
            for _ in range(int(received[period])):
                demand[(self.randrange(period, following) - 1) % len(demand)] += 1
        stock: Data = {"demand": demand, "min": self.choice([0, 0, 0, 1, 2])}
        stock["holding_cost"] = self.series(self.choice([0, 0.1, 0.5, 1, 2]), 0.3, 1.5)
        if customer.get("replenishment") == "fixed":
            stock["lot"] = received[visits[0]]
        if self.cyclic:
            return stock
        for period in [*range(visits[0] - 1), *range(end, len(demand))]:
            demand[period] = self.randint(0, 4)
        spare = 0 if "replenishment" in customer else self.choice([0, 0, 1, 3])
        stock["initial"] = stock["min"] + sum(demand[: visits[0] - 1]) + spare
        for feature, key in ((F.BACKORDERS, "backorder_cost"), (F.LOST_SALES, "lost_sale_cost")):
            if self.uses(feature, 0.5):
                stock[key] = self.choice([1, 4, 20])
                stock["initial"] -= self.randint(0, 3 if key == "backorder_cost" else 0)
                demand[self.randrange(last)] += self.randint(0, 5)
                break
        return stock

    def draw_routes(self) -> list[vmi.Route]:
        routes = []
        for vehicle in self.vehicles:
            counts, most = [], vehicle["max_trips"]
            for period in self.periods:
                trips = [
                    vmi.Trip(stops=[vmi.Stop(customer=id, deliver=q) for id, q in trip.items()])
                    for trip in self.trips[period, vehicle["id"]]
                ]
                counts.append(math.ceil(len(trips) / most))
                routes += [
                    vmi.Route(period=period, vehicle=vehicle["id"], trips=trips[n : n + most])
                    for n in range(0, len(trips), most)
                ]
            if self.uses(F.LIMITED_FLEET, 1.7):
                changing = [count + self.randint(0, 1) for count in counts]
                vehicle["count"] = changing if self.chance(0.4) else max(1, *counts)
            self.limit_loads(vehicle)
        return routes

    def loads(self, vehicle: Data, period: int) -> list[Counter[str]]:
        return [sum(map(Counter, t.values()), Counter()) for t in self.trips[period, vehicle["id"]]]

    def limit_loads(self, vehicle: Data) -> None:
        loads = [load for period in self.periods for load in self.loads(vehicle, period)]
        if self.uses(F.WEIGHT_LIMITS):
            weights = [sum(self.products[p]["weight"] * q for p, q in x.items()) for x in loads]
            vehicle["max_weight"] = max(weights, default=15) + self.slack()
        if self.zones and self.uses(F.COMPARTMENTS, 1.5):
            vehicle["zone_capacity"] = {
                zone: max((self.space(load, zone) for load in loads), default=8) + self.slack()
                for zone in self.some(self.zones)
            }

    def draw_supply(self, depot: Data) -> None:
        if not self.uses(F.DEPOT_STOCK, 1.5):
            return
        fleet = [vehicle for vehicle in self.vehicles if vehicle["depot"] == depot["id"]]
        shipped: dict[int, Counter[str]] = {
            period: sum((x for v in fleet for x in self.loads(v, period)), Counter())
            for period in self.periods
        }
        listed = sorted({*sum(shipped.values(), Counter()), *self.some(self.products)})
        runs, made = self.draw_line(depot, listed), Counter[tuple[int, str]]()
        depot["stock"] = {}
        for id in listed:
            stock: Data = {"receipts": [0] * len(self.periods)}
            depot["stock"][id] = stock
            stock["holding_cost"], stock["min"] = self.choice([0, 0.1, 0.5]), self.choice([0, 0, 2])
            stock["initial"] = 0 if self.cyclic else stock["min"] + self.slack()
            for period, goods in shipped.items():
                if earlier := [t for t in runs if id in runs[t] and (t <= period or self.cyclic)]:
                    made[self.choice(earlier), id] += goods[id]
                elif self.cyclic or self.chance(0.6):
                    stock["receipts"][self.randrange(period)] += goods[id]
                else:
                    stock["initial"] += goods[id]
        self.lots += [
            vmi.Lot(period=period, depot=depot["id"], product=id, quantity=quantity)
            for (period, id), quantity in made.items()
        ]
        if runs and self.chance(0.7):
            recipes = depot["production"]["products"]
            used = [sum(recipes[id]["usage"] * made[t, id] for id in runs[t]) for t in runs]
            depot["production"]["capacity"] = max(used) + self.slack()

    def draw_line(self, depot: Data, listed: list[str]) -> dict[int, list[str]]:
        """The products that the plan may make, by period."""
        if not self.uses(F.PRODUCTION, 1.7):
            return {}
        made, small = self.some(listed), self.uses(F.SMALL_BUCKET, 1.3)
        recipes = {id: {"setup_cost": self.choice([0, 15, 60])} for id in made}
        for recipe in recipes.values():
            recipe["unit_cost"], recipe["usage"] = self.choice([0, 1]), self.choice([1, 1, 2])
        depot["production"] = {"bucket": "small" if small else "big", "products": recipes}
        periods = self.horizon.get("production_periods", self.periods)
        return {period: [self.choice(made)] if small else made for period in periods}

    def draw_roads(self) -> None:
        sites, gaps = [*self.depots, *self.customers], self.uses(F.MISSING_ROADS)
        self.travel["speed"] = self.choice([60, 60, 40])
        if not gaps and self.chance(0.65):
            self.travel["rounding"] = self.choice(["none", "nearest"])
            return
        base, driven = {vehicle["id"]: vehicle["depot"] for vehicle in self.vehicles}, set()
        for (_, id), trips in self.trips.items():
            for trip in trips:
                driven |= set(zip([base[id], *trip], [*trip, base[id]], strict=True))

        def leg(a: Data, b: Data) -> int | None:
            if a is b:
                return 0
            closed = gaps and (a["id"], b["id"]) not in driven and self.chance(0.3)
            return None if closed else self.randint(1, 50)

        # Independent legs are asymmetric, and break the triangle inequality.
        for key in ("distances", "durations")[: self.randint(1, 2)]:
            self.travel[key] = [[leg(a, b) for b in sites] for a in sites]
        if self.chance(0.5):
            for site in sites:
                del site["x"], site["y"]

    def limit_times(self, verdict: vmi.Verdict) -> None:
        seen = defaultdict(list)
        for route, times in zip(self.plan.routes, verdict.timetable, strict=True):
            seen[route.vehicle].append(times[-1].end)
            for trip, timed in zip(route.trips, times, strict=True):
                for stop, at in zip(trip.stops, timed.stops, strict=True):
                    seen[stop.customer].append(at.arrival)
        for vehicle in self.vehicles:
            seen[vehicle["depot"]] += seen[vehicle["id"]]
            if self.uses(F.MAX_DURATION):
                longest = max(seen[vehicle["id"]], default=120)
                vehicle["max_duration"] = math.ceil(longest) + 5 * self.slack()
        if not self.uses(F.TIME_WINDOWS, 1.3):
            return
        opens = self.choice([0, 360])
        for depot in self.depots:
            latest = math.ceil(max(seen[depot["id"]], default=200))
            depot["window"] = [opens, opens + latest + 20 * self.slack() + 1]
        for customer in self.customers:
            if self.chance(0.7):
                early = max(0, math.floor(min(seen[customer["id"]])) - 5 * self.slack())
                late = math.ceil(max(seen[customer["id"]])) + 5 * self.slack() + 1
                customer["window"] = [opens + early, opens + late]

    def limit_stores(self, problem: vmi.Problem, verdict: vmi.Verdict) -> None:
        products = problem.arrays.products
        for site, closing in zip(
            [*self.depots, *self.customers], verdict.closing_stock, strict=True
        ):
            held = closing.clip(0)
            for id, stock in site.get("stock", {}).items():
                row = products.index[id]
                if "demand" in stock and self.rules["storage_check"] == "after_delivery":
                    held[row] = (closing[row] + stock["demand"][: len(self.periods)]).clip(0)
                if self.chance(0.75 if "demand" in stock else 0.2):
                    stock["max"] = max(float(held[row].max()), stock["min"]) + self.slack()
                if closing[row, -1] >= 0 and self.uses(F.FINAL_STOCK, 0.5):
                    stock["final_min"] = float(closing[row, -1])
            if "stock" in site and self.uses(F.SHARED_STORAGE, 0.7):
                site["capacity"] = float((products.size @ held).max()) + self.slack()
            if "stock" in site and self.zones and self.uses(F.ZONE_STORAGE):
                peaks = (products.zone_size @ held).max(axis=1).tolist()
                zone = self.randrange(len(self.zones))
                site["zone_capacity"] = {self.zones[zone]: peaks[zone] + self.slack()}

    def tighten(self) -> None:
        """Cut limits with no regard for the plan."""
        for vehicle in self.vehicles:
            key = self.choice(
                [k for k in ("capacity", "max_weight", "max_duration") if k in vehicle]
            )
            vehicle[key] = math.ceil(vehicle[key] * self.choice([0.6, 0.8]))
        stock = self.choice(list(self.choice(self.customers)["stock"].values()))
        stock["demand"][self.randrange(len(self.periods))] += self.randint(0, 3)
