# What can be asked for by name.


rule all:
    input:
        *TARGETS.values(),
        "report.html",


rule tables:
    input:
        TARGETS["tables"],


rule maps:
    input:
        TARGETS["maps"],


rule streamflow:
    input:
        TARGETS["streamflow"],


rule runoff:
    input:
        TARGETS["runoff"],


rule reservoirs:
    input:
        TARGETS["reservoirs"],
