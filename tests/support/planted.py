"""Seeded cases that are built around a schedule, with many limits exactly where it needs them."""

from dataclasses import replace

import numpy as np

from ucgap import Case
from ucgap.models.case.schedule import Schedule
from ucgap.models.checker import check_schedule


class _Planter:
    def __init__(self, seed, richness, is_tight):
        self.is_tight = is_tight
        self.richness = richness
        self.rng = rng = np.random.default_rng([seed, 20])
        self.count, self.periods = int(rng.integers(1, 6)), int(rng.integers(1, 8))
        self.hours = float(rng.choice([1, 1, 0.5, 2]))
        self.buses = int(rng.choice([1, 1, 3, 4]))
        self.data = {"name": f"planted-{seed}", "period_minutes": 60 * self.hours}
        self.data["reserve_rule"] = str(rng.choice(["capacity", "ramp"]))
        self.injection = np.zeros((self.buses, self.periods))

    def maybe(self, chance=0.5):
        return bool(self.rng.random() < max(chance, self.richness))

    def slack(self, most=10.0):
        """Half of all limits bind exactly, or in a tight case nearly all."""
        has_slack = self.rng.random() < 0.1 if self.is_tight else self.maybe()
        return has_slack * self.rng.uniform(0, most)

    def series(self, high, low=0.0):
        return self.rng.uniform(low, high, self.periods)

    def some(self, fields, chance=0.5):
        return {field: value for field, value in fields.items() if self.maybe(chance)}

    def placed(self, mw):
        bus = self.rng.integers(self.buses)
        self.injection[bus] += mw
        return f"b{bus}"

    def unit(self, number):
        rng, hours = self.rng, self.hours
        on = np.logical_xor.accumulate(rng.random(self.periods + 1) < rng.choice([0.15, 0.5]))
        on ^= self.maybe(0.6)
        mw = rng.uniform(20, 40) + rng.choice([0, 10, 80]) * rng.random(self.periods + 1)
        switches = np.flatnonzero(np.diff(on))
        before = hours * rng.integers(1, 4)
        lengths = np.diff(hours * switches, prepend=-before)
        starts, stops = mw[1:][on[1:] & ~on[:-1]], mw[:-1][on[:-1] & ~on[1:]]
        rise = np.diff(mw)[on[1:] & on[:-1]] / hours
        low, high = mw.min() - self.slack(), mw.max() + self.slack()
        price = rng.uniform(5, 60)
        points = np.linspace(low, high + 1, 3)
        unit = {
            "name": f"g{number}",
            "p_min_mw": mw[1:] - self.slack() if self.maybe(0.15) else low,
            "p_max_mw": np.where(on[1:], mw[1:], high) if self.maybe(0.15) else high,
            "cost": {
                "linear": price,
                "constant": rng.uniform(0, 300),
                "quadratic": self.slack(0.1),
            },
            "initial_h": before if on[0] else -before,
            "rates": {"co2": {"linear": rng.uniform(0, 1), "constant": self.slack()}},
        }
        if np.ndim(unit["p_min_mw"]) == 0 and self.maybe(0.3):
            unit["cost"] = {"mw": points, "value": price * points + 0.05 * points**2}
        optional = {
            "min_up_h": lengths[on[switches]].min(initial=6 * hours),
            "min_down_h": lengths[~on[switches]].min(initial=6 * hours),
            "initial_mw": mw[0] * on[0],
            "ramp_up_mw_per_h": rise.max(initial=0) + self.slack(),
            "ramp_down_mw_per_h": -rise.min(initial=0) + self.slack(),
            "startup_mw": starts.max(initial=low) + self.slack(),
            "shutdown_mw": stops.max(initial=low) + self.slack(),
            "startup_cost": {"off_h": [1, 3], "value": rng.uniform(0, 500, 2)},
        }
        rarer = {
            "startup_min_mw": starts.min(initial=high),
            "shutdown_min_mw": stops.min(initial=high),
            "status": [int(state) if self.maybe() else None for state in on[1:]],
            "must_run": bool(on[1:].all()),
            "shutdown_cost": rng.uniform(0, 100),
            "cost_factor": self.series(1.5, 0.5),
            "energy_cost_per_mwh": self.series(5, -5),
            "reserve_eligible": False,
            "offline_reserve_mw": rng.uniform(0, 30),
        }
        unit |= self.some(optional, 0.6) | self.some(rarer, 0.25)
        unit |= self.some({"startup_cost_factor": self.series(2)}, 0.25)
        output = mw[1:] * on[1:]
        if self.maybe(0.3):
            longest = min(round(optional["min_down_h"] / hours), 3)
            up, down = (
                rng.uniform(0, min(15, np.max(unit["p_max_mw"])), rng.integers(longest + 1))
                for _ in "ud"
            )
            unit |= {"startup_profile_mw": up, "shutdown_profile_mw": down}
            padded = np.zeros(self.periods + 12)  # period 1 is at 6
            for t in [*switches, *([] if on[0] else [-round(before / hours)])]:
                first, profile = (t - len(up), up) if t >= 0 and on[t + 1] else (t, down)
                padded[6 + first :][: len(profile)] += profile
            output = output + padded[6:-6]
        return unit | {"bus": self.placed(output)}, on[1:], output

    def resources(self):
        values = {
            kind.table: {quantity: np.zeros((0, self.periods)) for quantity in kind.quantities}
            for kind in Case.resource_kinds()
        }

        def add(table, row, **quantities):
            self.data[table] = [{"name": table} | row]
            values[table] = {name: series[None] for name, series in quantities.items()}

        if self.maybe(0.4):
            mw = self.series(30)
            limits = {"min_mw": (mw - self.slack(60)).clip(min=0), "max_mw": mw + self.slack()}
            add("renewables", {"bus": self.placed(mw)} | limits, output_mw=mw)
        if self.maybe(0.2):
            mw = self.series(10)
            row = {"max_mw": mw + self.slack(), "value_per_mwh": self.series(80)}
            add("flexible_loads", {"bus": self.placed(-mw)} | row, served_mw=mw)
        if self.buses > 1 and self.maybe(0.4):
            mw = self.series(20)
            self.injection[:2] += [-mw, 0.9 * mw]
            ends = {"from_bus": "b0", "to_bus": "b1", "efficiency": 0.9}
            add("links", ends | {"min_mw": 0, "max_mw": mw + self.slack()}, link_mw=mw)
        if self.maybe(0.3):
            net = self.series(15, -15)
            charge, discharge = net.clip(min=0), (-net).clip(min=0)
            level = np.cumsum(self.hours * np.append(0, 0.9 * charge - discharge))
            level += self.slack() - level.min()
            store = {
                "bus": self.placed(-net),
                "energy_mwh": level.max() + self.slack(),
                "charge_mw": charge.max() + self.slack(),
                "discharge_mw": discharge.max() + self.slack(),
                "charge_efficiency": 0.9,
                "initial_mwh": level[0],
            }
            store |= self.some(
                {
                    "final_min_mwh": level[-1],
                    "min_charge_mw": charge[charge > 0].min(initial=charge.max()),
                    "inflow_mw": self.series(2),
                    "simultaneous": True,
                }
            )
            add("storage", store, charge_mw=charge, discharge_mw=discharge, stored_mwh=level[1:])
        return values

    def network(self, shortage):
        demand = self.injection + shortage
        if self.buses > 1:
            moved = self.rng.uniform(-30, 30, demand.shape) * (shortage == 0).all(axis=0)
            demand += moved - moved.mean(axis=0)
        self.data["buses"] = [{"name": f"b{k}", "demand_mw": mw} for k, mw in enumerate(demand)]
        self.data["lines"] = [
            {"name": f"l{k}", "from_bus": f"b{k}", "to_bus": f"b{(k + 1) % self.buses}"}
            | {"reactance_pu": self.rng.uniform(0.05, 0.2)}
            | self.some({"shift_deg": self.rng.uniform(-2, 2)}, 0.2)
            for k in range(self.buses * (self.buses > 1))
        ]

    def checked(self, schedule):
        return check_schedule(Case.from_dict(self.data), schedule)

    def limit_lines(self, schedule):
        flows = np.abs(self.checked(schedule).flow_mw)
        lines = self.data["lines"]
        if lines and self.maybe(0.4):
            others = Case.from_dict(self.data | {"lines": lines[1:]})
            for line, flow in zip(lines[1:], check_schedule(others, schedule).flow_mw, strict=True):
                line["emergency_limit_mw"] = np.abs(flow).max() + self.slack()
            lines[0]["contingency"] = True
        for line, flow in zip(lines, flows, strict=True):
            line["limit_mw"] = (flow if self.maybe() else flow.max()) + self.slack()
            if self.maybe(0.2):
                line |= {"limit_mw": flow.max() / 2, "overflow_cost_per_mwh": self.slack(50)}

    def hold_reserves(self, schedule):
        units, held = Case.from_dict(self.data).units, []
        self.data["reserves"] = []
        for name in self.some({"up": 0, "down": 0}, 0.25):
            alone = np.zeros(schedule.on.shape)
            for i, unit in enumerate(units):
                only = [u | {"reserve_eligible": k == i} for k, u in enumerate(self.data["units"])]
                plain = Case.from_dict(self.data | {"units": only, "reserves": []})
                room = check_schedule(plain, schedule).reserve_mw
                off = np.minimum(unit.offline_reserve_mw, unit.p_max_mw)
                up = np.where(schedule.on[i], room, off)
                down = (schedule.output_mw[i] - unit.p_min_mw) * schedule.on[i]
                ramp = getattr(unit, f"ramp_{name}_mw_per_h")
                most = np.where(schedule.on[i] & (ramp is not None), (ramp or 0) / 2, np.inf)
                alone[i] = np.minimum(up if name == "up" else down, most) * (1 - self.slack(1))
            product = {"name": name, "direction": name, "offline": name == "up"}
            product |= {"units": [unit.name for unit in units], "response_minutes": 30}
            product |= self.some({"shortfall_cost_per_mwh": self.rng.uniform(0, 50)}, 0.2)
            self.data["reserves"].append(
                product | {"requirement_mw": alone.clip(min=0).sum(axis=0)}
            )
            held.append(alone.clip(min=0))
        if held:
            schedule = self.nest(replace(schedule, held_mw=np.stack(held, axis=1)))
        if self.maybe(0.7):
            self.data["reserve_mw"] = self.checked(schedule).reserve_mw * (1 - self.slack(1))
        if self.maybe(0.2):
            self.data["reserve_shortfall_cost_per_mwh"] = self.rng.uniform(0, 100)
        return schedule

    def nest(self, schedule):
        """Part of the first product becomes regulation, and resources hold some of each."""
        products, held = self.data["reserves"], schedule.held_mw
        for table, room in self.resources_room(schedule).items():
            own = np.array([room[product["direction"]].clip(min=0) for product in products])
            held = np.vstack([held, [own]])
            for product, mw in zip(products, own, strict=True):
                product |= {
                    "units": [*product["units"], table],
                    "requirement_mw": product["requirement_mw"] + mw,
                }
        if self.maybe(0.6):
            count, lesser = self.count, products[0]
            better = held[:, 0] * self.rng.choice([0, 0.4, 1], held[:, 0].shape)
            better[:count] *= schedule.on
            ways = {
                d: sum(held[:count, k] for k, p in enumerate(products) if p["direction"] == d)
                for d in ("up", "down")
            }
            low, high = schedule.output_mw - ways["down"], schedule.output_mw + ways["up"]
            for unit, *limits, mw in zip(self.data["units"], low, high, better, strict=False):
                if mw.any() and self.maybe():
                    unit["regulation_min_mw"] = max(limits[0][mw > 0].min() - self.slack(), 0)
                    unit["regulation_max_mw"] = limits[1][mw > 0].max() + self.slack()
            held = np.hstack([held, better[:, None]])
            held[:, 0] -= better
            asked = {"requirement_mw": better.sum(axis=0), "regulation": True, "offline": False}
            products.append(lesser | {"name": "better"} | asked)
            if "shortfall_cost_per_mwh" in lesser:
                products[-1] |= {
                    "shortfall_counts_toward": lesser["name"],
                    "shortfall_cost_per_mwh": 60,
                }
            lesser["includes"] = ["better"]
        return replace(schedule, held_mw=held)

    def resources_room(self, schedule):
        rooms = {}
        if "renewables" in self.data and self.maybe():
            (plant,), (mw,) = self.data["renewables"], schedule.resources["renewables"]["output_mw"]
            rooms["renewables"] = {"up": plant["max_mw"] - mw, "down": mw - plant["min_mw"]}
        if "storage" in self.data and self.maybe():
            (store,), (charge, discharge, level) = (
                self.data["storage"],
                np.vstack([*schedule.resources["storage"].values()]),
            )
            rooms["storage"] = {
                "up": np.minimum(store["discharge_mw"] - discharge + charge, level / self.hours),
                "down": np.minimum(
                    store["charge_mw"] - charge + discharge,
                    (store["energy_mwh"] - level) / 0.9 / self.hours,
                ),
            }
        return rooms

    def constrain(self, schedule):
        def factors(names):
            size = self.periods if self.maybe(0.3) else None
            return {name: 1.0 * self.rng.integers(-2, 4, size) for name in names if self.maybe(0.7)}

        units = [unit["name"] for unit in self.data["units"]]
        flows = [row["name"] for row in (*self.data["lines"], *self.data.get("links", ()))]
        plants = [row["name"] for row in self.data.get("renewables", ())]
        terms = {term: factors(units) for term in ("on", "start", "stop")}
        terms |= {"output": factors(units + plants), "flow": factors(flows)}
        stores = [row["name"] for row in self.data.get("storage", ())]
        terms |= {term: factors(stores) for term in ("charge", "discharge", "stored")}
        terms["rate"] = {"co2": factors(units)}
        terms["reserve"] = {p["name"]: factors(p["units"]) for p in self.data["reserves"]}
        rows = [
            {"name": f"rule{k}", "on": {"g0": 1}, "total": self.maybe(0.4), "max": 0}
            | {term: named for term, named in self.some(terms, 0.4).items() if named}
            | self.some({"earlier": {int(self.rng.integers(1, 3)): self.some(terms, 0.3)}}, 0.3)
            for k in range(self.rng.choice([0, 0, 1, 2]))
        ]
        caps = [{"name": "air", "quantity": "co2", "max": 0}] * self.maybe(0.3)
        self.data |= {"constraints": rows, "caps": caps}
        verdict = self.checked(schedule)
        for row in rows + caps:
            total = verdict.cap_totals.get(row["name"]) if row in caps else None
            value = verdict.constraint_sums[row["name"]] if total is None else total
            value = float(value[0]) if row.get("total") else value
            del row["max"]
            row |= (
                {"max": value + self.slack(2)} if self.maybe() else {"min": value - self.slack(2)}
            )
        for row in rows:
            row |= self.some({"violation_cost": self.rng.uniform(0, 100)}, 0.2)

    def add_scenario(self, schedule):
        """In the second, the demand is higher by what may go unserved."""
        buses = self.data["buses"]
        more = self.series(5) * ("shortage_cost_per_mwh" in self.data) * (buses[0]["demand_mw"] > 0)
        self.data["scenarios"] = [
            {"name": "same", "weight": self.rng.uniform(0.2, 3)},
            {"name": "higher", "bus_demand_mw": {"b0": buses[0]["demand_mw"] + more}},
        ]
        both = replace(schedule._mapped(lambda table: np.tile(table, 2)), on=schedule.on)
        both.shortage_mw[0, self.periods :] += more
        return both


def planted_case(seed):
    """A case, and the checked cost of the schedule that it was built around."""
    case, schedule = planted_schedule(seed)
    return case, check_schedule(case, schedule).cost


def planted_schedule(seed, richness=0.0, is_tight=False):
    """With `richness` near 1, nearly every feature is in the case at once."""
    planter = _Planter(seed, richness, is_tight)
    units, on, output = zip(*map(planter.unit, range(planter.count)), strict=True)
    planter.data["units"], resources = list(units), planter.resources()
    shortage = np.zeros(planter.injection.shape)
    if planter.maybe(0.2):
        planter.data["shortage_cost_per_mwh"] = planter.rng.uniform(50, 1000)
        shortage[0] = planter.series(10, -10).clip(min=0) * (planter.injection[0] >= 0)
    planter.network(shortage)
    nothing_held = np.zeros((planter.count, 0, planter.periods))
    schedule = Schedule(np.array(on), np.array(output), resources, shortage, nothing_held)
    planter.limit_lines(schedule)
    schedule = planter.hold_reserves(schedule)
    planter.constrain(schedule)
    if planter.maybe(0.15):
        schedule = planter.add_scenario(schedule)
    verdict = planter.checked(schedule)
    assert verdict.ok, verdict.violations
    return Case.from_dict(planter.data), schedule
