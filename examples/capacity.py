"""How much wind, sun, gas and storage to build under a cap on CO2: a PyPSA network.

    python examples/capacity.py [PICTURE.png]

It needs PyPSA. The import of `ipmpy.interfaces.linopy` and `solver_name` are all that is ipmpy's.
The weather and the costs are made up.
"""

import sys

import numpy as np
import pandas as pd
import pypsa

import ipmpy.interfaces.linopy  # noqa: F401  (registers the name)

TOWNS, DAYS, HOURS_A_STEP = ["north", "east", "south"], 14, 3
TONNES_PER_MWH = 0.02  # the cap, for each MWh of demand


def network():
    rng = np.random.default_rng(0)
    hour = np.arange(0, 24 * DAYS, HOURS_A_STEP)
    n = pypsa.Network()
    n.set_snapshots(pd.Timestamp("2030-04-01") + pd.to_timedelta(hour, "h"))
    n.snapshot_weightings[["objective", "generators"]] = 8760 / len(hour)  # to stand for a year
    n.snapshot_weightings["stores"] = HOURS_A_STEP
    n.add("Carrier", ["AC", "wind", "solar", "battery", "gas"], co2_emissions=[0, 0, 0, 0, 0.2])
    n.add("Bus", TOWNS, carrier="AC", v_nom=380)

    for town, neighbour in zip(TOWNS, np.roll(TOWNS, 1), strict=True):
        gusts = np.convolve(rng.normal(size=len(hour) + 7), np.ones(8) / 8, "valid")
        wind = np.clip(0.35 + 0.7 * gusts, 0, 1)
        sun = np.sin(np.pi * (hour - 6) / 12).clip(0).round(9) * rng.uniform(0.4, 0.8, len(hour))
        load = rng.uniform(500, 1500) * (1 + 0.2 * np.sin(np.pi * (hour - 8) / 12))
        n.add("Load", f"{town} load", bus=town, p_set=load)
        built = {"bus": town, "p_nom_extendable": True}
        n.add("Generator", f"{town} wind", **built, carrier="wind", capital_cost=110e3,
              p_max_pu=wind)  # fmt: skip
        n.add("Generator", f"{town} solar", **built, carrier="solar", capital_cost=42e3,
              p_max_pu=sun)  # fmt: skip
        n.add("Generator", f"{town} gas", **built, carrier="gas", capital_cost=48e3,
              marginal_cost=rng.uniform(60, 70), efficiency=0.41)  # fmt: skip
        n.add("StorageUnit", f"{town} battery", **built, carrier="battery", capital_cost=70e3,
              max_hours=6, efficiency_store=0.92, cyclic_state_of_charge=True)  # fmt: skip
        n.add("Line", f"{town}-{neighbour}", bus0=town, bus1=neighbour, carrier="AC", x=50, r=5,
              s_nom_extendable=True, capital_cost=9e3)  # fmt: skip

    demand = 8760 * n.loads_t.p_set.sum(axis=1).mean()
    n.add("GlobalConstraint", "co2", sense="<=", constant=TONNES_PER_MWH * demand)
    return n


n = network()
status, condition = n.optimize(solver_name="ipmpy", include_objective_constant=False)
capacity = pd.concat([n.generators, n.storage_units]).groupby("carrier").p_nom_opt.sum()
print(f"\n{condition}: {n.objective / 1e6:,.0f} million a year")
print(*(f"{carrier:>8}: {size:6,.0f} MW" for carrier, size in capacity.items()), sep="\n")
print(f"The price of CO2 is {-n.global_constraints.mu['co2']:.0f} a tonne.")

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    axes = Figure((7, 3.6), layout="constrained").subplots()
    output = n.generators_t.p.T.groupby(n.generators.carrier).sum()
    axes.stackplot(np.arange(output.shape[1]) * HOURS_A_STEP / 24, output, labels=output.index)
    axes.set(xlabel="day", ylabel="output (MW)")
    axes.legend()
    axes.figure.savefig(sys.argv[1])
