"""Degenerate models whose data were computed in doubles, so that their ties are broken in the last digits.

Each function returns the same model for the same arguments.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.sparse import coo_array

import minimaxlp as mm
from benchmarks.measuring import netlib_path

Terms = dict[int, float]  # These are a row's coefficients by column.


class Builder:
    """Collects the columns and the rows of a minimisation."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._bounds: list[tuple[float | None, float | None]] = []
        self._rows: dict[str, list[tuple[Terms, float]]] = {"ub": [], "eq": []}

    def column(self, cost: float = 0.0, lower: float | None = 0.0, upper: float | None = None) -> int:
        """Add a column, and return its number."""
        self._costs.append(cost)
        self._bounds.append((lower, upper))
        return len(self._costs) - 1

    def at_most(self, terms: Terms, limit: float) -> None:
        """Add the row ``terms·x <= limit``."""
        self._rows["ub"].append((terms, limit))

    def equal(self, terms: Terms, level: float) -> None:
        """Add the row ``terms·x = level``."""
        self._rows["eq"].append((terms, level))

    def model(self) -> mm.Model:
        """Return the model, in which each double stands for its shortest decimal."""
        arrays = {}
        for kind, rows in self._rows.items():
            if rows:
                i, j, values = zip(*((i, j, a) for i, (terms, _) in enumerate(rows) for j, a in terms.items()))
                arrays[f"A_{kind}"] = coo_array((values, (i, j)), shape=(len(rows), len(self._costs)))
                arrays[f"b_{kind}"] = [level for _, level in rows]
        return mm.Model.from_arrays(self._costs, bounds=self._bounds, **arrays)


def _season(periods: int) -> np.ndarray:
    return 1 + 0.5 * np.sin(np.pi * np.arange(periods) / 12)


def network(nodes: int, seed: int = 0) -> mm.Model:
    """Return a minimum-cost flow with small whole data, in which each node and each arc then gets a unit of its own."""
    random = np.random.default_rng(seed)
    builder = Builder()
    units = np.exp(random.uniform(-1, 1, nodes))
    balances: list[Terms] = [{} for _ in range(nodes)]
    supplies = np.zeros(nodes)
    for tail in np.repeat(np.arange(nodes), 4):
        head = (tail + random.integers(1, 30)) % nodes
        unit = np.exp(random.uniform(-1, 1))
        arc = builder.column(random.integers(1, 4) * unit, upper=3 / unit)
        balances[tail][arc] = unit * units[tail]
        balances[head][arc] = -unit * units[head]
        flow = random.integers(0, 3)
        supplies[[tail, head]] += flow, -flow
    # The first node takes up what rounding leaves over.
    for node in range(1, nodes):
        builder.equal(balances[node], supplies[node] * units[node])
    return builder.model()


def transport(size: int, seed: int = 0) -> mm.Model:
    """Return a transportation problem on a grid, whose many equal distances were each summed in another way."""
    random = np.random.default_rng(seed)
    builder = Builder()
    sources, sinks = random.integers(0, 12, (2, size, 2)) * 0.1
    routes = [[builder.column(np.abs(source - sink).sum() * 1.07) for sink in sinks] for source in sources]
    shares = random.integers(1, 4, size)
    for place in range(size):
        builder.at_most(dict.fromkeys(routes[place], 1.0), 2.1 * 1.1)
        builder.at_most({own[place]: -1.0 for own in routes}, -shares[place] * 0.7 * 1.1)
    return builder.model()


def dispatch(hours: int, plants: int, seed: int = 0) -> mm.Model:
    """Return the dispatch of a few kinds of power plant, with ramping limits and a store that loses energy."""
    random = np.random.default_rng(seed)
    builder = Builder()
    sizes = random.integers(1, 4, plants) * 100 / 3
    efficiencies = random.uniform(0.3, 0.6, plants)
    fuel_prices = random.integers(2, 6, plants) * 10 * efficiencies
    before: list[int] = []
    stored: Terms = {}
    for demand in _season(hours) * 0.55 * sizes.sum():
        fuels = [builder.column(price, upper=most) for price, most in zip(fuel_prices, sizes / efficiencies)]
        charge, discharge = (builder.column(upper=sizes.sum() / 30) for _ in range(2))
        level = builder.column(upper=sizes.sum() / 7)
        builder.equal({**dict(zip(fuels, efficiencies)), discharge: 1, charge: -1}, demand)
        builder.equal({level: -1, charge: 0.9**0.5, discharge: -(0.9**-0.5), **stored}, 0)
        for fuel, last, efficiency, size in zip(fuels, before, efficiencies, sizes):
            for sign in (1, -1):
                builder.at_most({fuel: sign * efficiency, last: -sign * efficiency}, size * 0.2)
        before = fuels
        stored = {level: 1}
    return builder.model()


def inventory(periods: int, radius: float, delay: int = 1, factories: int = 3) -> mm.Model:
    """Return the robust counterpart of a seasonal inventory model, with production affine in the demands seen so far.

    Each demand may miss its forecast by the share ``radius``, and is known ``delay`` periods later.
    """
    builder = Builder()
    demands = 1000 * _season(periods)
    costs = np.outer(np.linspace(1, 2, factories), _season(periods))
    # A rule has a column for its constant, under the key -1, and one for each demand that it has seen.
    rules = {
        (factory, period): {seen: builder.column(lower=None) for seen in (-1, *range(period - delay + 1))}
        for factory in range(factories)
        for period in range(periods)
    }

    def always_within(weights: dict, met: int, lower: float | None, upper: float, extra: Terms) -> None:
        """Keep a weighted sum of rules, less the first ``met`` demands, within these limits for all demands."""
        centre = dict(extra)
        slopes: dict[int, Terms] = {seen: {} for seen in range(met)}
        for key, weight in weights.items():
            for seen, column in rules[key].items():
                centre[column] = weight if seen < 0 else weight * demands[seen]
                if seen >= 0:
                    slopes.setdefault(seen, {})[column] = weight
        spread = {}
        for seen, slope in slopes.items():
            size = builder.column()
            spread[size] = radius * demands[seen]
            for sign in (1, -1):
                builder.at_most({**{j: sign * a for j, a in slope.items()}, size: -1}, sign * (seen < met))
        builder.at_most(centre | spread, upper + demands[:met].sum())
        if lower is not None:
            builder.at_most({j: -a for j, a in centre.items()} | spread, -lower - demands[:met].sum())

    always_within({key: costs[key] for key in rules}, 0, None, 0, {builder.column(1, lower=None): -1})
    for key in rules:
        always_within({key: 1}, 0, 0, 1701 / factories, {})
    for factory in range(factories):
        always_within({key: 1 for key in rules if key[0] == factory}, 0, None, 1700 * periods / factories, {})
    for period in range(periods):
        always_within({key: 1 for key in rules if key[1] <= period}, period + 1, 0, 1500, {})
    return builder.model()


def scaled_netlib(name: str, seed: int = 0) -> mm.Model:
    """Return a Netlib model with each row multiplied, in doubles, by a factor between 1/e and e."""
    model = mm.read(netlib_path(name))
    factors = np.exp(np.random.default_rng(seed).uniform(-1, 1, len(model.rows))).tolist()

    def times(value: Fraction | None, row: int) -> Fraction | None:
        return value and Fraction(repr(float(value) * factors[row]))

    rows = [
        row._replace(rhs=times(row.rhs, i), lower=times(row.lower, i), upper=times(row.upper, i))
        for i, row in enumerate(model.rows)
    ]
    columns = [column._replace(values=tuple(map(times, column.values, column.rows))) for column in model.columns]
    return mm.Model(tuple(rows), tuple(columns), model.maximize)


GENERATED: dict[str, Callable[[], mm.Model]] = {
    "network_1000": partial(network, 1000),
    "network_4000": partial(network, 4000),
    "transport_120": partial(transport, 120),
    "dispatch_96": partial(dispatch, 96, 12),
    "dispatch_168": partial(dispatch, 168, 20),
    "inventory_12": partial(inventory, 12, 0.2),
    "inventory_18": partial(inventory, 18, 0.1, delay=2),
    "inventory_24_a": partial(inventory, 24, 0.025),
    "inventory_24_b": partial(inventory, 24, 0.1),
    "inventory_24_c": partial(inventory, 24, 0.2, delay=0),
    "inventory_24_d": partial(inventory, 24, 0.2, delay=4),
}
SCALED = (
    *("bnl1", "brandy", "czprob", "d6cube", "degen2", "degen3", "fffff800", "greenbea", "maros", "modszk1", "nesm"),
    *("scfxm3", "scorpion", "scsd8", "sctap3", "ship12l", "stair", "stocfor2", "tuff", "wood1p"),
)


def chain(rows: int, excess: int) -> mm.Model:
    """Return tasks of length 1 in a row, which overrun their deadline by ``excess``."""
    builder = Builder()
    starts = [builder.column(1, upper=rows - excess) for _ in range(rows + 1)]
    for task in range(rows):
        builder.at_most({starts[task]: 1, starts[task + 1]: -1}, -1)
    return builder.model()


def stock(rows: int, excess: int) -> mm.Model:
    """Return an inventory whose last demand exceeds all that can be made and stored until then by ``excess``."""
    builder = Builder()
    before: Terms = {}
    for period in range(rows):
        made, left = builder.column(1 + period % 3, upper=10), builder.column(1)
        builder.equal({made: 1, left: -1, **before}, 9 if period < rows - 1 else rows + 9 + excess)
        before = {left: 1}
    return builder.model()


def grid(rows: int, excess: int) -> mm.Model:
    """Return a flow on a grid with one source, whose supply the demands exceed by ``excess``."""
    builder = Builder()
    balances: list[Terms] = [{} for _ in range(rows)]
    balances[0][builder.column(upper=3 * rows - excess)] = 1
    for node in range(rows):
        for other in (node - 50, node - 1, node + 1, node + 50):
            if 0 <= other < rows:
                arc = builder.column(1 + (node * other) % 5, upper=2 * rows)
                balances[node][arc] = -1
                balances[other][arc] = 1
    for balance in balances:
        builder.equal(balance, 3)
    return builder.model()


def budgeted_chain(rows: int, excess: int) -> mm.Model:
    """Return tasks of length 1 in a row, whose starting times add up to ``excess`` more than a budget allows."""
    builder = Builder()
    starts = [builder.column(1) for _ in range(rows)]
    for task in range(rows - 1):
        builder.at_most({starts[task]: 1, starts[task + 1]: -1}, -1)
    builder.at_most(dict.fromkeys(starts, 1), rows * (rows - 1) // 2 - excess)
    return builder.model()


def banded(rows: int, excess: int) -> mm.Model:
    """Return a path that starts at rest and must speed up in each step, and so overruns its end by ``excess``."""
    builder = Builder()
    end = rows * (rows + 1) // 2 - excess
    places = [builder.column(1, upper=0 if step < 2 else end) for step in range(rows + 2)]
    for step in range(rows):
        builder.at_most({places[step]: -1, places[step + 1]: 2, places[step + 2]: -1}, -1)
    return builder.model()


def budgeted_stock(rows: int, excess: int) -> mm.Model:
    """Return an inventory whose cheapest plan, which makes all as late as it can, overruns a budget by ``excess``."""
    builder = Builder()
    periods = rows - 1
    before: Terms = {}
    spent: Terms = {}
    for period in range(periods):
        made, left = builder.column(1 + period % 3, upper=10), builder.column(1)
        builder.equal({made: 1, left: -1, **before}, 9 if period < periods - 1 else periods + 8)
        before = {left: 1}
        spent |= {made: 2, left: 1}
    builder.at_most(spent, 2 * (10 * periods - 1) + (periods - 1) * (periods - 2) // 2 - excess)
    return builder.model()


def products(rows: int, excess: int) -> mm.Model:
    """Return the inventories of three products, which need ``excess`` more hours than their two machines have."""
    builder = Builder()
    periods = rows // 5
    before: list[Terms] = [{}, {}, {}]
    for period in range(periods):
        made = [builder.column(1 + (period + product) % 3) for product in range(3)]
        for product in range(3):
            left = builder.column(1)
            demand = 4 if period < periods - 1 else periods + 4
            builder.equal({made[product]: 1, left: -1, **before[product]}, demand)
            before[product] = {left: 1}
        for hours in ((1, 2, 3), (3, 2, 1)):
            builder.at_most(dict(zip(made, hours)), 30 - (excess if period == 0 else 0))
    return builder.model()


# At 5,000 rows, each shape fails by far with this excess. In most, hundreds of rows are then needless.
FAR_EXCESS = {
    chain: 1500,
    stock: 2000,
    grid: 4000,
    budgeted_chain: 4_000_000,
    banded: 4_000_000,
    budgeted_stock: 4_000_000,
    products: 20,
}
CONFLICTING = tuple(FAR_EXCESS)
