"""The tables of docs/validation/catchments.md: ``python -m validation.catchments``."""

import argparse
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

import droughtatlas as da
from droughtatlas.catchment.gr2m import Gr2m
from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.catchment.trials import skill
from droughtatlas.config.catchments import Catchment
from droughtatlas.intake.catchment import fit_catchment_entry
from droughtatlas.timesteps.coarsening import coarsen, flow_record
from validation.markdown import table

TAIWAN_KM2 = {"Shihmen": 763, "Feitsui": 303, "Zengwen": 481, "Nanhua": 108, "Deji": 592}
TAIWAN_PET = [42, 48, 68, 85, 105, 115, 135, 122, 100, 80, 55, 43]
BINGHAM_PET = [190, 160, 135, 85, 55, 40, 42, 55, 78, 115, 145, 180]
"""Assumed for its climate. The record has neither PET nor the minimum temperature."""
YIELDS = [600, 728, 900]


def inflow_entry(data: Path, reservoir: str) -> dict[str, Any]:
    """The keys of a catchment that name the agency's daily inflow. The rain ends in 2018."""
    layout = {
        "where": {"reservoir": reservoir.replace("Shihmen", "Shimen")},
        "columns": {"value": "inflow_1e4m3"},
        "max_missing_days": 5,
        "remove": ["spike", "negative"],
    }
    file = data / "flow_taiwan/reservoir_daily_2003_2021.csv"
    return {"flow": str(file), "format": layout, "pet": TAIWAN_PET}


def entries(data: Path) -> dict[str, dict[str, Any]]:
    """Each real catchment, as an entry under `catchments`."""
    found = {
        name: inflow_entry(data, name)
        | {
            "rain": data / "taiwan_catchments/rainfall.csv",
            "rain_format": {"where": {"catchment": name}},
            "area_km2": km2,
        }
        for name, km2 in TAIWAN_KM2.items()
    }

    def column(name: str) -> dict[str, Any]:
        return {"columns": {"value": name}, "max_missing_days": 5}

    def in_one_file(name: str, km2: float) -> dict[str, Any]:
        file = data / f"catchments/{name}.csv"
        formats = {"rain_format": column("precip_mm"), "format": column("flow_mm")}
        return {"rain": file, "flow": file, "unit": "mm/day", "area_km2": km2, **formats}

    cauquenes = in_one_file("cauquenes", 622.1)
    found["Cauquenes"] = cauquenes | {"pet": cauquenes["rain"], "pet_format": column("pet_mm")}
    found["Bingham tributary"] = in_one_file("bingham_trib", 2.68) | {"pet": BINGHAM_PET}
    return found


def fitted(entry: dict[str, Any], name: str) -> CatchmentFlow:
    return fit_catchment_entry(Catchment.model_validate(entry), name, {}, synthetic=False)


def on_unseen_years(flows: list[CatchmentFlow]) -> str:
    """The trials that every run makes."""
    rows = [
        (
            flow.name,
            int(flow.score("unseen_years", "months")),
            f"{flow.score('unseen_years', 'kge'):.2f}",
            f"{flow.score('first_half', 'kge'):.2f}, {flow.score('second_half', 'kge'):.2f}",
            f"{flow.score('dry_years', 'bias'):+z.0%}",
            "yes" if flow.serves else "no",
        )
        for flow in flows
    ]
    header = ("Catchment", "Months", "KGE on unseen years", "Each half", "Bias on dry years")
    return table((*header, "Serves"), rows)


def in_a_long_drought(cauquenes: CatchmentFlow) -> str:
    """Central Chile has been dry since 2010."""
    observed = cauquenes.flows["observed"]
    before = da.fit_catchment(
        cauquenes.rain, observed[:"2009"], cauquenes.pet, cauquenes.area_km2, unit="m3/s"
    )
    found = skill(before.flow["2010":].to_numpy(), observed["2010":].to_numpy())
    return "Cauquenes, fitted before 2010: KGE {kge:.2f}, bias {bias:+.0%} since.\n".format(**found)


def shihmen_from_gauges(data: Path, folder: Path) -> pd.Series:
    """The record in m3/s that the workflow makes of 68 cells, the polygon and the later inflow."""
    grid = data / "taiwan_grid68"
    rain = {"areas": "basins", "name": "Shihmen"}
    config = {
        "rainfall": {"stations": f"{grid}/stations.csv", "records": f"{grid}/rainfall.csv"},
        "areas": {
            "basins": {"file": f"{data}/taiwan_areas/catchments.geojson", "name": "catchment"}
        },
        "catchments": {"shihmen": {"rain": rain, **inflow_entry(data, "Shihmen")}},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    run = ["run", "config.yaml", "--cores", "1", "catchments"]
    subprocess.run(
        [sys.executable, "-m", "droughtatlas", *run], cwd=folder, check=True, capture_output=True
    )
    flow = pd.read_csv(folder / "results/catchments/shihmen/flow.csv", parse_dates=["date"])
    return flow.set_index("date")["flow"]


def on_earlier_years(data: Path, modelled: pd.Series) -> str:
    """Shihmen's flow of 1985-2002, which is in a record of its own and is never fitted."""
    by_dekad = da.read_flow(data / "flow_taiwan/shihmen_tenday_1985_2004.csv")[:"2002"]
    by_month = coarsen(flow_record(by_dekad, "1e6m3"), "month").values.iloc[:, 0]
    volumes = modelled * pd.DatetimeIndex(modelled.index).days_in_month * 0.0864
    same_years = volumes[by_month.index]

    def storages(inflow: pd.Series | pd.DataFrame) -> list[str]:
        found = da.size_reservoir(inflow, YIELDS, units="1e6m3").tables["storage_yield"]
        return [f"{storage:.0f}" for storage in found["design"]]

    kge = skill(same_years.to_numpy(), by_month.to_numpy())["kge"]
    rows = [
        ("Modelled, 1985-2002", f"{kge:.2f}", *storages(same_years)),
        ("Observed, by month", "", *storages(by_month)),
        ("Observed, by ten days", "", *storages(by_dekad)),
        ("The whole record, 1960-2018", "", *storages(volumes[:"2018"])),
    ]
    return table(("Shihmen", "KGE", *(f"Storage for {volume}" for volume in YIELDS)), rows)


def beside_hydrogr(flows: list[CatchmentFlow]) -> str:
    """Each fitted model on its own weather, from a soil that is 30% full."""
    if not find_spec("hydrogr"):
        return "hydrogr is not installed."
    from hydrogr import ModelGr2m

    def difference(model: Gr2m, weather: pd.DataFrame) -> float:
        peer = ModelGr2m({"X1": model.soil_mm, "X2": model.exchange})
        peer.set_states({"production_store": 0.3, "routing_store": 0.0})
        rain, pet = (weather[column].tolist() for column in weather)
        ours = model.flows(rain, pet, 0.3 * model.soil_mm, 0.0)
        return float(np.abs(peer.run(weather)["flow"].to_numpy() - ours).max())

    largest = max(
        difference(
            flow.model,
            pd.DataFrame({"precipitation": flow.rain.fillna(0), "evapotranspiration": flow.pet}),
        )
        for flow in flows
    )
    return f"The largest difference from hydrogr is {largest:.0e} mm."


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.catchments", description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("DROUGHTATLAS_TEST_DATA"))
    given = parser.parse_args()
    if not given.data:
        parser.error("the real records are not at hand: set DROUGHTATLAS_TEST_DATA")
    data = given.data.absolute() / "data"
    flows = {name: fitted(entry, name) for name, entry in entries(data).items()}
    print(on_unseen_years(list(flows.values())))
    print(in_a_long_drought(flows["Cauquenes"]))
    with tempfile.TemporaryDirectory() as folder:
        print(on_earlier_years(data, shihmen_from_gauges(data, Path(folder))))
    print(beside_hydrogr(list(flows.values())))


if __name__ == "__main__":
    main()
