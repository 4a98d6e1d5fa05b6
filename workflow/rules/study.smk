# What the rules of the rainfall study share.


def csv_tables(*names):
    return {name: f"tables/{name}.csv" for name in names}


def stages(*names):
    """The files in which the stages of the study hand on their results."""
    return {name: f"work/{name}.pickle" for name in names}
