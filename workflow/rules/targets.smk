# What can be asked for by name.

from droughtatlas.launcher.reported import main_results


rule all:
    input:
        main_results([*sum(TARGETS.values(), []), "report.html"]),


rule tables:
    input:
        main_results(TARGETS["tables"]),


rule maps:
    input:
        main_results(TARGETS["maps"]),


rule streamflow:
    input:
        main_results(TARGETS["streamflow"]),


rule runoff:
    input:
        main_results(TARGETS["runoff"]),


rule reservoirs:
    input:
        main_results(TARGETS["reservoirs"]),
