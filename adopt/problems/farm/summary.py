"""What a farm result shows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from adopt.physics import engine, finance
from adopt.physics.conversion import PROPANE_KWH_KG
from adopt.physics.scalar import DAYS_PER_YEAR, KG_PER_T, MONTH_NAMES
from adopt.problems.farm.case import FarmCase
from adopt.problems.farm.plant import DAYS, HOURS, Plant
from adopt.problems.farm.replay import Plan, Year
from adopt.problems.problem import Answer, Replay, Report
from adopt.simulation.health import temperature_warnings

LABELS = {
    "npv": ("Net present value", "¤"),
    "net_revenue": ("Net revenue, after the loan", "¤/year"),
    "irr": ("Internal rate of return", "fraction"),
    "payback_years": ("Payback", "years"),
    "capex": ("Capital cost", "¤"),
    "loan_payment": ("Loan payments", "¤/year"),
    "electricity_savings": ("Electricity sold and not bought", "¤/year"),
    "net_cost": ("Cost of plant and energy, less income", "¤/year"),
    "engine_kw": ("Engine", "kW"),
    "digester_m3": ("Digester", "m³"),
    "boiler_kw": ("Boiler", "kW"),
    "lagoon_m3": ("Lagoon", "m³"),
    "press": ("Screw presses", ""),
    "filter": ("Biogas filters", ""),
    "manure_digested_share": ("Manure digested", "fraction"),
    "food_waste_t": ("Food waste", "t/year"),
    "methane_m3": ("Methane", "m³/year"),
    "biogas_m3_d": ("Biogas", "m³/d"),
    "flared_share": ("Gas flared", "fraction"),
    "electricity_kwh": ("Electricity made", "kWh/year"),
    "bought_kwh": ("Electricity bought", "kWh/year"),
    "sold_kwh": ("Electricity sold", "kWh/year"),
    "propane_kg": ("Propane", "kg/year"),
    "manure_m3_d": ("Manure", "m³/d"),
    "food_waste_m3_d": ("Food", "m³/d"),
    "stored_m3": ("Stored", "m³"),
    "gas_kw": ("Gas", "kW"),
    "boiler_share": ("Boiler", "share"),
    "propane_kw": ("Propane", "kW"),
    "power_kw": ("Power", "kW"),
    "heat_demand_kw": ("Heat", "kW"),
    "capital": ("Capital", "¤"),
    "per_year": ("A year", "¤"),
}
BRIEF = {
    "months": (
        "month", "manure_m3_d", "food_waste_m3_d", "stored_m3", "gas_kw", "boiler_share", "propane_kw", "power_kw",
        "heat_demand_kw",
    ),
    "costs": ("item", "capital", "per_year"),
    "candidates": (),
    "trace": (),
    "front": (),
}  # fmt: skip


def report(case: FarmCase, answer: Answer[Plan], run: Replay, formulation: str) -> Report:
    plant, plan, year = Plant(case), answer.decisions, run.details
    months = _months(plant, plan, year)
    summary = _summary(plant, plan, year, months)
    tables = {"months": months, "costs": _costs(case, year)}
    return Report(summary, tables, list(_warnings(plant, summary, formulation)))


def _summary(plant: Plant, plan: Plan, year: Year, months: pd.DataFrame) -> dict[str, float]:
    case, money = plant.case, year.accounts
    summary = {"npv": money.npv, "net_revenue": money.gain - money.loan_payment}
    if money.gain > 0 and money.capex > 0:
        summary["irr"] = finance.internal_rate(money.capex, money.gain, case.finance.years)
        summary["payback_years"] = money.capex / money.gain
    methane_m3, food = year.gas.methane_m3_d @ DAYS, case.food_waste
    summary |= {
        "capex": money.capex,
        "loan_payment": money.loan_payment,
        "electricity_savings": plant.present_bills.sum() - money.yearly["electricity"],
        "net_cost": money.loan_payment + sum(money.yearly.values()),
        **plan.equipment._asdict(),
        "lagoon_m3": plan.lagoon_m3,
        "manure_digested_share": plan.manure_m3_d @ DAYS / (plant.inflow_m3_d * DAYS_PER_YEAR),
        "food_waste_t": plan.food_waste_m3_d @ DAYS * (food.density_kg_m3 if food else 0) / KG_PER_T,
        "methane_m3": methane_m3,
        "biogas_m3_d": methane_m3 / case.biogas.methane_share / DAYS_PER_YEAR,
        "flared_share": months["flare_kw"] @ HOURS / (months["gas_kw"] @ HOURS),
        "electricity_kwh": year.power_kw @ HOURS,
        "bought_kwh": months["bought_kw"] @ HOURS,
        "sold_kwh": months["sold_kw"] @ HOURS,
        "propane_kg": plan.propane_kw @ HOURS / PROPANE_KWH_KG,
    }
    return {name: float(value) for name, value in summary.items()}


def _months(plant: Plant, plan: Plan, year: Year) -> pd.DataFrame:
    genset, bill, size = plant.genset, plant.bill, plan.equipment.engine_kw
    gas_kw, net_kw = plant.gas_kw(year.gas.methane_m3_d), plant.net_share * year.power_kw
    before_m3 = np.append(0 if plant.case.operation.start_up else year.stored_m3[-1], year.stored_m3[:-1])
    bought_kw, used_kw = bill.traded_kwh(net_kw)[0].sum(axis=0) / HOURS, bill.used_kwh(net_kw) / HOURS
    loss_kw, exhaust_kg_s = (
        genset.loss_kw(plan.engine_fuel_kw, size * year.load),
        genset.exhaust_kg_kj * plan.engine_fuel_kw,
    )
    running = np.where(plan.engine_fuel_kw > 0, 1, np.nan)
    table = {
        "days": DAYS,
        "manure_m3_d": plan.manure_m3_d,
        "food_waste_m3_d": plan.food_waste_m3_d,
        "bypass_m3_d": plant.inflow_m3_d - plan.manure_m3_d - (year.stored_m3 - before_m3) / DAYS,
        "stored_m3": year.stored_m3,
        "hrt_d": plan.equipment.digester_m3 / sum(plan.flows_m3_d),
        "methane_m3_d": year.gas.methane_m3_d,
        "gas_kw": gas_kw,
        "engine_fuel_kw": plan.engine_fuel_kw,
        "boiler_gas_kw": plan.boiler_gas_kw,
        "flare_kw": gas_kw - plan.engine_fuel_kw - plan.boiler_gas_kw,
        "boiler_share": plan.boiler_gas_kw / gas_kw,
        "propane_kw": plan.propane_kw,
        "engine_load": year.load,
        "slip": running * genset.machine.slip(genset.full_shaft * year.load),
        "exhaust_kg_s": exhaust_kg_s,
        "exhaust_c": engine.exhaust_temperature_c(
            genset.exhaust_share * loss_kw, running * exhaust_kg_s, plant.air_c
        ),
        "power_kw": year.power_kw,
        "own_use_kw": year.power_kw - net_kw,
        "load_kw": plant.load_kw,
        "bought_kw": bought_kw,
        "sold_kw": used_kw + bought_kw - plant.load_kw,
        "dumped_power_kw": net_kw - used_kw,
        "engine_heat_kw": year.engine_heat_kw,
        "boiler_heat_kw": year.boiler_heat_kw,
        "heat_demand_kw": year.heat_demand_kw,
        "digester_heat_kw": year.heat_demand_kw - plant.farm_heat_kw,
        "dumped_heat_kw": year.engine_heat_kw + year.boiler_heat_kw - year.heat_demand_kw,
        "present_bill": plant.present_bills,
        "bill": bill.energy_charge(net_kw)
        + bill.standing_charge(net_kw)
        - plant.tariff.feed_in_price(size) * net_kw * HOURS,
    }
    if health := year.gas.health:
        table |= {"min_ph": health["pH"].min(axis=1), "max_acids_kgcod_m3": health["acids_kgcod_m3"].max(axis=1)}
    # What is left of a solver's tolerance would read as a tiny flow.
    tidy = {
        name: np.where(np.abs(values) < 1e-6 * _scale(name, plant), 0.0, values) for name, values in table.items()
    }
    return pd.DataFrame({"month": MONTH_NAMES, **tidy})


def _scale(column: str, plant: Plant) -> float:
    return plant.inflow_m3_d * (
        10 if column.endswith(("_kw", "_m3")) else 0.1 if column.endswith("_m3_d") else 0.001
    )


def _costs(case: FarmCase, year: Year) -> pd.DataFrame:
    """Income is negative, and the yearly column adds up to the net revenue with its sign reversed."""
    money = year.accounts
    yearly = {"loan": money.loan_payment, **money.yearly, "energy without a plant": -money.present_cost}
    rows = [{"item": item, "capital": cost} for item, cost in money.capital.items() if abs(cost) >= 0.005]
    rows += [{"item": item, "per_year": cost} for item, cost in yearly.items() if abs(cost) >= 0.005]
    table = pd.DataFrame(rows, columns=["item", "capital", "per_year"])
    return table.assign(currency=case.currency, cost_year=case.finance.cost_year)


def _warnings(plant: Plant, summary: dict[str, float], formulation: str) -> Iterator[str]:
    case = plant.case
    if summary["npv"] < 0:
        yield "The best plant has a negative net present value: the farm is better off without one."
    is_lost = {"engine": summary["flared_share"] > 0.01, "digester": summary["manure_digested_share"] < 0.99}
    losses = {"engine": "gas is flared", "digester": "manure is left over"}
    for name, offered, size in (
        ("engine", plant.engines, "engine_kw"),
        ("digester", plant.digesters, "digester_m3"),
    ):
        equipment = getattr(case, name)
        is_ours = not (equipment.sizes or equipment.catalogue)
        if (is_lost[name] or is_ours) and summary[size] == max(offered) and len(offered) > 1:
            reason = losses[name] if is_lost[name] else "a larger one may pay"
            yield (
                f"The {name} is the largest on offer, and {reason}. "
                f"Add a larger size to {name}.{equipment.size_key}."
            )
    bought = [name for name in ("digester", "engine", "boiler") if not getattr(case, name).existing]
    bundled = [name for name in bought if not getattr(case, name).catalogue]
    if bundled and "catalogue_factor" not in case.finance.model_fields_set:
        yield (
            f"The prices of {', '.join(bundled)} are the thesis's, in USD of 2012, as are the default costs. Give "
            "each a catalogue, or set finance.catalogue_factor."
        )
    if case.operation.start_up:
        yield "This is a start-up year, and the net present value takes every year to be like it."
    if plant.stands_alone and not (case.tariff or case.present_tariff):
        yield "Electricity is given no value. Add [tariff] with the price of the farm's power today."
    if case.digester.temperature_c != 35 and "rate_per_d" not in case.manure.model_fields_set:
        yield "The default manure.rate_per_d is for 35 °C. Set it for the digester's temperature."
    if formulation.startswith("adm1"):
        yield from temperature_warnings([case.digester.temperature_c])
