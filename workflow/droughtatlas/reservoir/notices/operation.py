"""Notices on how an existing reservoir or a system is run. Each follows its name and a colon."""

from collections.abc import Sequence

import numpy as np

from droughtatlas.config.reservoirs import Demand
from droughtatlas.config.systems import Node
from droughtatlas.language import phrase, say, say_count
from droughtatlas.notices import Note
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.outlook import Outlook
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.study import Basis, amount, roughly
from droughtatlas.wording import counted, listed, quoted, sentences

_FEW_TRACES, _MANY_TRACES = 10, 100


def about_rules(
    demands: Sequence[Demand], policy: Policy, outlook: Outlook | None, basis: Basis
) -> list[str]:
    """On the settings and the outlook."""
    notices: list[str] = []
    if not policy.curve_names and any(len(demand.supply) > 1 for demand in demands):
        notices.append(
            say(
                "there are no rule curves, so only the first share of each 'supply' is used. "
                "Give 'rule_curves' to ration by zone."
            )
        )
    if policy.curve_names and not any(demand.supply for demand in demands):
        notices.append(say("the rule curves ration nothing, since no demand has a 'supply'."))
    if policy.demands.sum() > basis.mean:
        notices.append(
            say(
                "the demands add up to {demand} {unit} a year, which is more than the mean inflow "
                "of {mean}. Check their unit.",
                demand=amount(policy.demands.sum()),
                unit=basis.unit,
                mean=roughly(basis.mean),
            )
        )
    if policy.curve_names and policy.curves.max() < 0.05 * policy.ceilings.max():
        notices.append(
            say(
                "all rule curves lie in the lowest 5% of the reservoir. Check that they are "
                "storages in {unit}.",
                unit=basis.unit,
            )
        )
    # A curve at the capacity's own level differs from it by rounding.
    tops = np.maximum(policy.ceilings, np.roll(policy.ceilings, 1)) * (1 + 1e-9)
    if (policy.curves > tops).any():
        notices.append(
            say(
                "the rule curve '{name}' reaches into the flood space, so in that season even a "
                "full reservoir is in a lower zone. Check 'flood_storage'.",
                name=policy.curve_names[0],
            )
        )
    return notices + (_about_outlook(outlook) if outlook else [])


def about_network(nodes: Sequence[Node], policy: Policy, basis: Basis) -> list[str]:
    """Where a part of a system cannot do what it is there for. `nodes` are from upstream."""
    network, notices = policy.network, []
    flows = basis.inflow.by_node[:, basis.inflow.complete].reshape(len(nodes), -1)
    sources = np.flatnonzero(flows.any(axis=1)).tolist()
    means = network.with_upstream(basis.inflow.node_means)
    if dry := [node.id for node, mean in zip(nodes, means, strict=True) if not mean]:
        notices.append(
            say(
                "no water enters {nodes}. Give a 'site' there or further upstream.",
                nodes=quoted(dry),
            )
        )
    if network.minimum_flows is not None:
        text = phrase(
            "the minimum flow at '{node}' is more than the mean flow that reaches it, so it takes "
            "all the water there. Check its unit."
        )
        beyond = np.flatnonzero(network.minimum_flows.sum(axis=1) > means)
        notices += [say(text, node=nodes[number].id) for number in beyond.tolist()]
    text = phrase(
        "'{key}' is {value:g}, which is read as {value:g}%. For {meant:g}%, write {meant:g}."
    )
    notices += [
        say(text, key="loss_percent", value=100 * share, meant=100 * 100 * share)
        for share in np.unique(1 - network.efficiencies).tolist()
        if 0 < share < 0.005
    ]
    if network.canal_limits is not None:
        arriving = network.canal_limits * network.efficiencies[:, None]
        beyond = np.maximum(policy.demands - arriving, 0).sum(axis=1) / policy.demands.sum(axis=1)
        notices += [
            say(
                "the canal of the demand '{name}' is too small for it, and leaves it {share:.1%} "
                "short even in a wet year. Check its 'limit' and its 'loss_percent'.",
                name=name,
                share=share,
            )
            for name, share in zip(policy.demand_names, beyond, strict=True)
            if share > 1e-3
        ]
    for upper in sources:
        lower = next((node for node in network.path(upper)[1:] if node in sources), None)
        if lower is None or "scale" in nodes[lower].model_fields_set:
            continue
        is_one_gauge = nodes[lower].site == nodes[upper].site
        if (
            not is_one_gauge
            and flows.shape[1] >= 100
            and np.mean(flows[lower] >= flows[upper]) > 0.98
        ):
            notices.append(
                say(
                    "the flow that enters at '{lower}' is nearly always larger than that at "
                    "'{upper}' above it. If its gauge also measures the water from there, that "
                    "water counts twice: give only the flow that joins between them. If it is "
                    "right, give '{lower}' the key 'scale: 1'.",
                    lower=nodes[lower].id,
                    upper=nodes[upper].id,
                )
            )
    return notices


def gaps_in_operation(inflow: Inflow) -> list[str]:
    """If a record's gaps bear on the shortage index."""
    record = inflow.with_partial_years()
    missing = record.gap_numbers > 0
    if not missing.any():
        return []
    years = record.years[missing.any(axis=1)]
    where = say_count(
        "the inflow is not known on {days}, in the water year {years}.",
        "the inflow is not known on {days}, in the water years {years}.",
        len(years),
        days=counted(int((missing * record.days).sum()), "day"),
        years=listed(years, 20),
    )
    effect = say(
        "The storage is carried through each gap with the inflow of a dry year, one in four. A "
        "shortage within a gap is not counted, so the true shortage index may be higher and the "
        "true yield lower."
    )
    return [sentences(where, effect)]


def _about_outlook(outlook: Outlook) -> list[str]:
    notices: list[str] = []
    traces, today = len(outlook.traces), outlook.start.dates[0]
    if not outlook.follows_recent_inflow:
        notices.append(
            say(
                "the inflow of the month before {date} is not known, so the outlook takes no "
                "account of how wet or dry it has been. Bring the record up to date, or set "
                "'storage_now.recent_inflow'.",
                date=today,
            )
        )
    if outlook.hindcast_until:
        notices.append(
            say(
                "'storage_now' is dated {date}, but the record goes on until {end}. So the "
                "outlook is a hindcast: it shows what could be expected on that day. For the "
                "months to come, give today's date and storage.",
                date=today,
                end=outlook.hindcast_until,
            )
        )
    if outlook.is_extreme:
        notices.append(
            say(
                "the last month's inflow lies far outside that of all other years, so the outlook "
                "takes it to be less extreme than it is. Check the figure and its unit."
            )
        )
    if traces < _MANY_TRACES:
        text = say(
            "the outlook rests on {years}, so its chances come in steps of {step:.0%}, and 0% "
            "does not mean impossible. For finer chances, feed the reservoir from a generator "
            "with 'model: disaggregation'.",
            years=counted(traces, "year"),
            step=1 / traces,
        )
        notices.append(text if traces < _FEW_TRACES else Note(text))
    return notices
