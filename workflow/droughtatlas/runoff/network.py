"""Which sub-basins each gauge measures."""

from collections.abc import Collection, Sequence

from droughtatlas.config.drainage import Link, flow_paths


def gauged_groups(subbasins: Sequence[Link], gauges: Collection[str]) -> dict[str, list[str]]:
    """For each gauge, the sub-basins that meet no other gauge first. Upstream gauges come first."""
    routes = flow_paths(subbasins)
    groups: dict[str, list[str]] = {
        gauge: [] for gauge in sorted(gauges, key=lambda name: (-len(routes[name]), name))
    }
    for name, route in routes.items():
        gauge = next((passed for passed in route if passed in groups), None)
        if gauge is not None:
            groups[gauge].append(name)
    return groups
