"""A system of three reservoirs beside pywr, through 1,000 futures of 50 years."""

import time

import numpy as np

from benchmarks.timing import beside, best_time, peer
from droughtatlas.config.systems import SystemSettings
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import system_policy
from validation.systems import IN_SERIES, PERIODS, Peer, made_up_flows

FUTURES, YEARS = 1000, 50


def compare() -> None:
    flows = made_up_flows(FUTURES, YEARS)  # the sites are in the order of the nodes
    calendar = Inflow(np.ones((YEARS, PERIODS)), "dekad", "1e6m3")
    policy = system_policy(SystemSettings(**IN_SERIES), calendar)
    ours = best_time(policy.run, flows)
    print(f"Three reservoirs, {FUTURES:,} times {YEARS} years by ten-day periods: {ours:.3f} s")
    if name := peer("pywr"):
        model = Peer(IN_SERIES, flows)
        start = time.process_time()
        theirs = model.results()
        beside(name, time.process_time() - start, ours)
        apart = np.abs(theirs["town"].T - policy.run(flows).delivered[:, 0]).max()
        print(f"  Their deliveries differ by at most {apart:.1g} million m3.")
