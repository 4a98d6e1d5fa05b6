# The functions that the rules call.


def csv_tables(*names):
    return {name: f"<draft>/tables/{name}.csv" for name in names}


def stages(*names):
    """The files in which the stages of the study hand on their results."""
    return {name: f"<work>/{name}.pickle" for name in names}


def region_threads(wildcards, input):
    """A network of under 800 gauges is done before several cores could be free for it."""
    spi = Path(input.screened)
    return 4 if spi.exists() and spi.stat().st_size > 15e6 else 1


def catchment_rain(wildcards):
    entry = CONFIG.catchments[wildcards.name]
    heat = stages("heat") if CONFIG.temperature and not entry.pet else {}
    return stages("areas") | heat if entry.has_area_rain else {}


def is_synthetic_catchment(entry):
    made_up_heat = not entry.pet and bool(CONFIG.temperature and CONFIG.temperature.synthetic)
    return entry.synthetic or made_up_heat or (entry.has_area_rain and CONFIG.rainfall.synthetic)


def generator_catchment(wildcards):
    name = CONFIG.streamflow[wildcards.name].catchment
    return {"catchment": CATCHMENT_FLOW.format(name=name)} if name else {}


def has_synthetic_record(entry):
    return bool(entry.catchment) and is_synthetic_catchment(CONFIG.catchments[entry.catchment])


def supply_results(section, names, *tables):
    """The outputs of a reservoir or a system. For `names`, they join the target and the report."""
    folder, page = f"<draft>/{section}/{{name}}", f"{section}-{{name}}.json"
    files = {table: f"{folder}/{table}.csv" for table in (*tables, *BUILT_TABLES)}
    for pattern in (f"{folder}/figures", *files.values()):
        TARGETS[section] += for_each(pattern, names)
    pages = {"section": f"<work>/sections/{page}", "notices": f"<work>/notices/{page}"}
    return files | pages | {"figures": directory(f"{folder}/figures")}


def generator_files(entry):
    name = entry.generator
    files = [f"<draft>/streamflow/{name}/flows.parquet", f"<work>/streamflow/{name}/record.parquet"]
    return {"generated": files} if name else {}


def inflow_files(entry):
    """A generator's catchment is among them too, since it says which months are modelled."""
    names = entry.catchments_behind(CONFIG.streamflow)
    models = {"catchments": for_each(CATCHMENT_FLOW, names)} if names else {}
    return generator_files(entry) | models


def add_climate_results(job, by_scenario, others=()):
    TARGETS["climate"] += [*by_scenario.values(), *others]
    NOTICES.append(f"<work>/notices/{job}.json")


def of_reservoirs(*tables):
    """These tables of every reservoir and system."""
    files = map(Path, sum(TARGETS.values(), []))
    return [
        file.as_posix()
        for file in files
        if file.parts[1] in ("reservoirs", "systems") and file.stem in tables
    ]
