"""Settings of one entry under ``systems``."""

from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from droughtatlas.config.base import ConfigPath, Name, Section, as_list
from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.lakes import Lake
from droughtatlas.config.reservoirs import (
    Demand,
    Source,
    Today,
    WaterYears,
    require_own_names,
)
from droughtatlas.config.volumes import (
    BY_PERIOD,
    Annual,
    Capacity,
    Curve,
    Filling,
    Rate,
    Volume,
    has_units,
)
from droughtatlas.errors import located_at
from droughtatlas.wording import quoted

Rates = Annotated[list[Rate], *BY_PERIOD]
_OF_RESERVOIRS = ("dead_storage", "flood_storage", "evaporation", "levels", "sediment")


class Place(Section):
    """Where a node lies in the river."""

    id: Name
    """Its name in the results."""
    site: str | None = None
    """The site whose flow enters here. That is the local inflow alone, without what comes from
    the nodes upstream."""
    scale: float = Field(default=1.0, gt=0, le=1000)
    """The site's flow is multiplied by this, as for a side stream that has no gauge."""
    downstream: str | None = None
    """The node that it flows into. Only the outlet has none."""

    @model_validator(mode="after")
    def _scales_a_site(self) -> Self:
        if "scale" in self.model_fields_set and not self.site:
            raise ValueError("'scale' multiplies the flow of a site. Give this node its 'site'.")
        return self


class Storing(Lake):
    """What a node can store."""

    capacity: Capacity | None = None
    """The total capacity, dead and flood storage included. A node without one is a weir."""
    flood_storage: Annotated[list[Volume], *BY_PERIOD] = [0]
    """The volume kept empty for floods, all year or in 12 months or 36 ten-day periods."""
    sediment: Annual = 0
    """The capacity that sediment takes in a year. With it, the yield is given for 50 years on."""

    @property
    def built_capacity(self) -> float | None:
        return self.capacity

    @model_validator(mode="after")
    def _room_for_water(self) -> Self:
        if self.capacity is None:
            if given := [key for key in _OF_RESERVOIRS if key in self.model_fields_set]:
                raise ValueError(f"A weir has no {quoted(given)}. Give this node a 'capacity'.")
        elif not has_units(self) and self.capacity <= self.dead_storage + max(self.flood_storage):
            raise ValueError(
                "Dead and flood storage fill all of 'capacity'. Give the total capacity, which "
                "includes both."
            )
        return self


class Node(Storing, Place):
    """A reservoir or a weir."""

    minimum_flow: Rates = [0]
    """What must flow on from here before any demand is served, as in `1 m3/s`. One rate, or 12 or
    36 from January."""


class Intake(Demand):
    """One use of a system's water. Without a `pattern`, it is the same on every day."""

    at: str
    """The node that it takes its water from."""
    limit: Rates | None = None
    """The most that its canal can take in, as in `16 m3/s`. One rate, or 12 or 36 from January."""
    loss_percent: float = Field(default=0, ge=0, lt=100)
    """The share of that intake which is lost on the way. `volume` is what is to arrive."""


class StoragesNow(Today):
    """Where the outlook for the next 12 months starts."""

    storage: dict[str, Filling]
    """The storage of each reservoir by its id, dead storage included. Or `230 m`, or `60%`."""


class Layout(Section):
    """The parts of a system, and the rules that it is run by."""

    nodes: Annotated[list[Node], BeforeValidator(as_list), Field(min_length=1, max_length=50)]
    """Its reservoirs and weirs, in any order."""
    demands: Annotated[list[Intake], BeforeValidator(as_list), Field(min_length=1, max_length=50)]
    """What it supplies. When water runs out, they are served in this order."""
    rule_curves: ConfigPath | dict[str, Curve] | None = None
    """As for an existing reservoir, on the storages of all reservoirs together."""
    storage_now: StoragesNow | None = None
    """Today's storages. Without them there is no outlook."""
    shortage_index: float = Field(default=1.0, gt=0, le=50)
    """The shortage index at which the yield is stated."""
    synthetic: bool = False
    """Label the results as made from invented flows. Those of an ensemble always are."""

    @property
    def from_upstream(self) -> list[Node]:
        """The nodes, each before the one that it flows into."""
        paths = flow_paths(self.nodes, "node")
        return sorted(self.nodes, key=lambda node: (-len(paths[node.id]), node.id))

    @property
    def sites(self) -> list[str]:
        """The sites that feed it."""
        return sorted({node.site for node in self.nodes if node.site})

    def lakes(self, unit: str) -> dict[str, Storing]:
        """What each node can store, in plain numbers of `unit`, by its id and from upstream."""
        found = {}
        for node in self.from_upstream:
            given = node.model_fields_set & set(Storing.model_fields)
            with located_at(place=f"nodes.{node.id}"):
                found[node.id] = Storing(**{key: getattr(node, key) for key in given}).in_unit(unit)
        return found

    @model_validator(mode="after")
    def _is_one_river(self) -> Self:
        ids = [node.id for node in self.from_upstream]
        if len(outlets := [node.id for node in self.nodes if not node.downstream]) > 1:
            raise ValueError(
                f"The nodes {quoted(outlets)} have no 'downstream', but a system has one outlet. "
                "Let them flow into one weir, or make separate systems."
            )
        if not self.sites:
            raise ValueError("No water enters the system. Give a 'site' to each node with inflow.")
        whole = [node.site for node in self.nodes if "scale" not in node.model_fields_set]
        if twice := [site for site in self.sites if whole.count(site) > 1]:
            raise ValueError(
                f"The site '{twice[0]}' feeds two nodes, so its water would count twice. Name it "
                "only where it enters, or give each node its 'scale'."
            )
        require_own_names(self.demands)
        for demand in self.demands:
            if demand.at not in ids:
                raise ValueError(
                    f"The demand '{demand.name}' is at '{demand.at}', which is no node. "
                    f"Use one of {quoted(ids, 12)}."
                )
        return self

    @model_validator(mode="after")
    def _storages_have_reservoirs(self) -> Self:
        reservoirs = [node.id for node in self.nodes if node.capacity]
        if not reservoirs and (self.rule_curves or self.storage_now):
            raise ValueError("No node has a 'capacity', so there are no curves and no storages.")
        if self.storage_now and set(self.storage_now.storage) != set(reservoirs):
            raise ValueError(
                f"Under 'storage_now.storage', give a storage for {quoted(reservoirs, 12)}, and "
                "for no other node."
            )
        return self


class SystemSettings(WaterYears, Layout):
    """All that the analysis of a system takes, besides the flows themselves."""

    kind: ClassVar[str] = "system"


class System(SystemSettings, Source):
    """Reservoirs and weirs on one river and its branches, which serve their demands together."""
