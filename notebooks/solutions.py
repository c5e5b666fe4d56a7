# ruff: noqa: F821
"""Worked answers. Each stands in for its exercise's cell, and uses that lesson's names."""

# %% 1a
# B must make its minimum of 40 MW, and A makes the other 100.
cost_of_a_and_b = (400 + 10 * 100) + (600 + 14 * 40)


# %% 1b
def several_hours(units, demand):
    model = pyo.ConcreteModel()
    names = [unit.name for unit in units]
    hours = range(len(demand))
    model.on = pyo.Var(names, hours, domain=pyo.Binary)
    model.start = pyo.Var(names, hours, domain=pyo.NonNegativeReals)
    model.output = pyo.Var(names, hours, domain=pyo.NonNegativeReals)

    model.balance = pyo.ConstraintList()
    for t in hours:
        model.balance.add(sum(model.output[i, t] for i in names) == demand[t])

    model.limits = pyo.ConstraintList()
    cost = 0
    for unit in units:
        for t in hours:
            on = model.on[unit.name, t]
            start = model.start[unit.name, t]
            output = model.output[unit.name, t]
            was_on = model.on[unit.name, t - 1] if t > 0 else 0
            model.limits.add(output >= unit.p_min * on)
            model.limits.add(output <= unit.p_max * on)
            model.limits.add(start >= on - was_on)
            cost += unit.a * on + unit.b * output + unit.startup * start
    model.cost = pyo.Objective(expr=cost)
    return model


# %% 1c
def add_minimum_up_times(model, units, demand):
    model.minimum_up = pyo.ConstraintList()
    for unit in units:
        for t in range(len(demand)):
            recent = range(max(t - unit.min_up + 1, 0), t + 1)
            starts = sum(model.start[unit.name, hour] for hour in recent)
            model.minimum_up.add(starts <= model.on[unit.name, t])


# %% 2a
# Only A makes a profit at this price: 15 × 100 − 1,400.
dual_at_15 = 15 * 140 - 100

# %% 2b
# It is not below the straight line between the two points, and 15 is a quarter of the way.
least_at_15 = 600 + (1000 - 600) / 4

# %% 2c
# At any price between 20 and 27, A and B choose to run flat out.
demand_with_no_gap = 200


# %% 3a
def subproblem(unit, net_cost):
    model = pyo.ConcreteModel()
    hours = range(len(net_cost))
    model.on = pyo.Var(hours, domain=pyo.Binary)
    model.start = pyo.Var(hours, domain=pyo.Binary)
    model.stop = pyo.Var(hours, domain=pyo.Binary)

    model.rules = pyo.ConstraintList()
    for t in hours:
        was_on = model.on[t - 1] if t > 0 else 0
        model.rules.add(model.start[t] - model.stop[t] == model.on[t] - was_on)
        starts = sum(model.start[hour] for hour in range(max(t - unit.min_up + 1, 0), t + 1))
        model.rules.add(starts <= model.on[t])
        stops = sum(model.stop[hour] for hour in range(max(t - unit.min_down + 1, 0), t + 1))
        model.rules.add(stops <= 1 - model.on[t])
    cost = sum(net_cost[t] * model.on[t] + unit.startup * model.start[t] for t in hours)
    model.cost = pyo.Objective(expr=cost)
    return model


# %% 3b
def best_commitment(unit, net_cost):
    plans = {unit.initial: (0.0, [])}
    for hourly in net_cost:
        next_plans = {}
        for state, (cost, on) in plans.items():
            moves = []
            if state > 0:
                # Past its minimum up time, it no longer matters for how long it has been on.
                moves.append((min(state + 1, unit.min_up), cost + hourly))
            if state >= unit.min_up:
                moves.append((-1, cost))
            if state < 0:
                moves.append((state - 1, cost))
            if -state >= unit.min_down:
                moves.append((1, cost + unit.start_cost(-state) + hourly))
            for new_state, new_cost in moves:
                if new_state not in next_plans or new_cost < next_plans[new_state][0]:
                    next_plans[new_state] = (new_cost, [*on, int(new_state > 0)])
        plans = next_plans
    return min(plans.values())


# %% 3c
trial = price.astype(float)
while not best_commitment(unit, net_cost_at(trial))[1][9]:
    trial[9] += 0.01
price_in_hour_10 = trial[9]


# %% 4a
def step_length(k):
    return 0.02 / k


# %% 4b
def relax_balance(units, demand, price, step_length, iterations):
    bounds = []
    for k in range(1, iterations + 1):
        bound = price @ demand
        supply = np.zeros(len(demand))
        for unit in units:
            output = best_output(unit, price)
            value, on = best_commitment(unit, unit.cost(output) - price * output)
            bound += value
            supply += output * np.array(on)
        bounds.append(bound)
        price = price + step_length(k) * (demand - supply)
    return bounds


# %% 4c
def relax(units, demand, reserve, price, step_length, iterations):
    reserve_price = np.zeros(len(demand))
    sizes = np.array([unit.p_max for unit in units])
    records = []
    for k in range(1, iterations + 1):
        bound = price @ demand + reserve_price @ (demand + reserve)
        on = np.zeros((len(units), len(demand)))
        output = np.zeros((len(units), len(demand)))
        for i, unit in enumerate(units):
            if_on = best_output(unit, price)
            net_cost = unit.cost(if_on) - price * if_on - reserve_price * unit.p_max
            value, on[i] = best_commitment(unit, net_cost)
            output[i] = if_on * on[i]
            bound += value
        records.append(Record(price, reserve_price, on, output, bound))

        shortfall = demand - output.sum(axis=0)
        reserve_shortfall = demand + reserve - sizes @ on
        price = price + step_length(k) * shortfall
        reserve_price = np.maximum(0, reserve_price + step_length(k) * reserve_shortfall)
    return records


# %% 5a
next_output = 50 + 5 * (9 + 0.1 * 30 - 10)


# %% 5b
def answer(unit, price, reserve_price, last_output, last_shortfall, c, epsilon):
    with_bonus = price + c * last_shortfall
    output = gentle_output(unit, with_bonus, last_output, epsilon)
    if_on = unit.cost(output) - with_bonus * output - reserve_price * unit.p_max
    if_on += (output - last_output) ** 2 / (2 * epsilon)
    if_off = last_output**2 / (2 * epsilon)
    on = np.array(best_commitment(unit, if_on - if_off)[1])
    return on, output * on


# %% 5c
# −1 = 2 (1 − θ) + (1 − θ) gives θ = 4/3, and 1/ε = cN / θ.
multiple = 3 / 4


# %% 5d
def papers_method(units, demand, reserve, price, c, epsilon, iterations):
    sizes = np.array([unit.p_max for unit in units])
    zeros = np.zeros(len(demand))

    # Step 1
    reserve_price = zeros
    output = np.array([answer(unit, price, zeros, zeros, zeros, c, np.inf)[1] for unit in units])
    shortfall = demand - output.sum(axis=0)

    records = []
    for _ in range(iterations):
        # Step 2
        answers = [
            answer(unit, price, reserve_price, last_output, shortfall, c, epsilon)
            for unit, last_output in zip(units, output, strict=True)
        ]
        on = np.array([own[0] for own in answers])
        output = np.array([own[1] for own in answers])

        # Step 3
        shortfall = demand - output.sum(axis=0)
        reserve_shortfall = demand + reserve - sizes @ on
        records.append(Record(price, reserve_price, on, output))

        # Step 4
        price = price + c * shortfall
        reserve_price = np.maximum(0, reserve_price + c * reserve_shortfall)
    return records


# %% 6a
def dispatch_lp(running, demand, count):
    model = pyo.ConcreteModel()
    names = [unit.name for unit in running]
    model.in_segment = pyo.Var(names, range(count), domain=pyo.NonNegativeReals)

    model.widths = pyo.ConstraintList()
    supply = 0
    cost = 0
    for unit in running:
        width, slopes = segments_of(unit, count)
        supply += unit.p_min
        cost += unit.cost(unit.p_min)
        for segment, slope in enumerate(slopes):
            mw = model.in_segment[unit.name, segment]
            model.widths.add(mw <= width)
            supply += mw
            cost += slope * mw
    model.balance = pyo.Constraint(expr=supply == demand)
    model.cost = pyo.Objective(expr=cost)
    return model


# %% 6b
gap = (600_000 - 540_000) / 600_000

# %% 6c
by_priority = ucgap.solve(case, "priority")
saved_by_polishing = by_priority.own_cost - by_priority.cost

# %% 7a
flow = 2 / 3 * 90 + 1 / 3 * 30

# %% 7b
price_at_the_bus = 20 - 15 * 0.4

# %% 7c
# 15 + ν = 27 + 0.4 ν
switching_price = (27 - 15) / (1 - 0.4)

# %% 8a
could_be_right = first.lower_bound <= 740_000

# %% 8b
largest_reserve = sum(unit.p_max_mw for unit in single.units) / max(single.demand_mw) - 1

# %% 9a
# Each depot is then a block, which solves a knapsack problem.
my_split = ucgap.decompose(depots, relax=[depots.served])

# %% 9b
# The cheapest mix has two fifths of a unit B for each copy. Five copies make two whole ones.
copies = 5

# %% 9c
# It loses money at that price, and by itself it would stay off.
uplift_of_c = 1120 - 20 * 40

# %% 10a
grid = [(price, kappa) for price in np.arange(10, 30, 0.1) for kappa in range(0, 400, 5)]
price_and_kappa = max(grid, key=lambda pair: dual_function(*pair))

# %% 10b
# 250 / 80 is 3.125, which is rounded up.
least_on = 4


# %% 11a
class Geometric(ucgap.Rule):
    def step(self, state):
        return state.multipliers + 0.02 * 0.95**state.number * state.violation


my_rule = Geometric()

# %% 11b
# No multipliers give a bound above the dual optimum.
can_be_right = dual_optimum["kazarlis-10"] >= 561_000

# %% 12a
# It buys 1 MWh to sell 0.8. At any higher price it would trade without end.
highest_price = 20 / 0.8

# %% 12b
probability = 600 / (10 * (1000 - 40))
