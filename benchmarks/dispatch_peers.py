"""One plant with on/off for a year, in adopt, oemof.solph and PyPSA, each as a whole process with the same HiGHS.

It is flexible-500kw at a constant efficiency, since PyPSA has no part-load curve.
"""

import json
import logging
import sys
import warnings
from pathlib import Path

from measure import report, run_python

PRICES = Path(__file__).parent.parent / "data" / "prices_synthetic.csv"
GAP, FUEL_KW, ENGINE_KW, EFFICIENCY, STORE_KWH, MIN_LOAD, START_COST, MIN_RUN_H = (
    0.005,
    1250,
    1000,
    0.4,
    15_000,
    0.5,
    15,
    2,
)


def prices_per_kwh(hours: int) -> list[float]:
    return [float(line.split(",")[1]) / 1000 for line in PRICES.read_text().splitlines()[1 : hours + 1]]


def with_adopt(hours: int, gap: float) -> float:
    import adopt

    engine = {"capacity_kw": ENGINE_KW, "electrical_efficiency": EFFICIENCY, "min_load": MIN_LOAD}
    case = {
        "problem": "dispatch",
        "solver": {"gap": gap},
        "market": {"price_per_mwh": [1000 * price for price in prices_per_kwh(hours)]},
        "biogas": {"fuel_kw": FUEL_KW},
        "engine": engine | {"start_cost": START_COST, "min_run_h": MIN_RUN_H},
        "gas_store": {"capacity_kwh": STORE_KWH},
    }
    return adopt.solve(adopt.load(case), formulation="milp", time_limit_s=500).objective


def with_oemof(hours: int, gap: float) -> float:
    import pandas as pd
    import pyomo.environ as pyo
    from oemof import solph
    from pyomo.contrib.solver.common.factory import SolverFactory

    system = solph.EnergySystem(
        timeindex=pd.date_range("2029-01-01", periods=hours, freq="h"), infer_last_interval=True
    )
    gas, power, parts = solph.Bus(label="gas"), solph.Bus(label="power"), solph.components
    switching = solph.NonConvex(startup_costs=START_COST, minimum_uptime=MIN_RUN_H, initial_status=0)
    output = solph.Flow(nominal_capacity=ENGINE_KW, minimum=MIN_LOAD, nonconvex=switching)
    system.add(
        gas,
        power,
        parts.Source(label="digester", outputs={gas: solph.Flow(nominal_capacity=FUEL_KW, fix=1)}),
        parts.Sink(label="flare", inputs={gas: solph.Flow()}),
        parts.Sink(label="market", inputs={power: solph.Flow(variable_costs=[-p for p in prices_per_kwh(hours)])}),
        parts.Converter(
            label="engine",
            inputs={gas: solph.Flow()},
            outputs={power: output},
            conversion_factors={power: EFFICIENCY},
        ),
        parts.GenericStorage(
            label="store", inputs={gas: solph.Flow()}, outputs={gas: solph.Flow()}, nominal_capacity=STORE_KWH
        ),
    )
    model = solph.Model(system)
    SolverFactory("highs").solve(model, rel_gap=gap, time_limit=500, raise_exception_on_nonoptimal_result=False)
    return -pyo.value(model.objective)


def with_pypsa(hours: int, gap: float) -> float:
    import pypsa

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    network = pypsa.Network()
    network.set_snapshots(range(hours))
    network.add("Bus", ["gas", "power"])
    network.add("Load", "digester", bus="gas", p_set=-FUEL_KW)
    sink = {"p_nom": 1e5, "p_min_pu": -1, "p_max_pu": 0}
    network.add("Generator", "flare", bus="gas", **sink)
    network.add("Generator", "market", bus="power", marginal_cost=prices_per_kwh(hours), **sink)
    network.add("Store", "store", bus="gas", e_nom=STORE_KWH, e_cyclic=True)
    network.add(
        "Link", "engine", bus0="gas", bus1="power", efficiency=EFFICIENCY, p_nom=ENGINE_KW / EFFICIENCY,
        committable=True,
        p_min_pu=MIN_LOAD, start_up_cost=START_COST, min_up_time=MIN_RUN_H, up_time_before=0,
    )  # fmt: skip
    options = {"mip_rel_gap": gap, "time_limit": 500, "output_flag": False}
    network.optimize(solver_name="highs", solver_options=options, io_api="direct")
    return -network.objective


TOOLS = {"adopt": with_adopt, "oemof.solph": with_oemof, "PyPSA": with_pypsa}
if sys.argv[1:]:
    print(f"\n{TOOLS[sys.argv[1]](int(sys.argv[2]), float(sys.argv[3]))}")
    sys.exit()

met = []
for hours, gap in ((336, 0), (8760, GAP)):
    runs = {name: run_python(__file__, name, str(hours), str(gap)) for name in TOOLS}
    profits = {name: json.loads(run.output.split()[-1]) for name, run in runs.items()}
    for name, run in runs.items():
        print(f"{hours} h, {name}: profit {profits[name]:,.2f}, {run.seconds:.1f} s, {run.megabytes:.0f} MB")
    spread = max(profits.values()) / min(profits.values()) - 1
    met.append(report(f"spread of the objectives at a gap of {gap:g}", spread, at_most=max(gap, 1e-6)))
ours = runs.pop("adopt")
met.append(report("the faster peer / adopt", min(run.seconds for run in runs.values()) / ours.seconds, at_least=2))
met.append(report("peak memory, MB", ours.megabytes, at_most=1500))
sys.exit(not all(met))
