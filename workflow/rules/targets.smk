# What can be asked for: a stage, or one result by its path. Either publishes all finished drafts.

import re

from droughtatlas.config.model import WRITTEN
from droughtatlas.launcher.reported import main_results

STAGES = list(TARGETS)
TARGETS["all"] = [*sum(TARGETS.values(), []), *PAGES]
published = lambda target: [f"<work>/published/{target}", *main_results(TARGETS[target])]

A_FOLDER = r"(.+/)?(figures|diagnostics)"
A_RESULT = "(?=({})(/|$))".format(
    "|".join(re.escape(name) for name in WRITTEN if name not in ("work", "logs"))
)

for stage in STAGES:

    rule:
        name:
            stage
        input:
            published(stage),


rule publish:
    input:
        drafts=lambda wildcards: TARGETS[wildcards.target],
    output:
        done="<work>/published/{target}",
    log:
        "<logs>/publish/{target}.log",
    localrule: True
    params:
        **RUN.publishing(),
    shell:
        COMMAND


use rule publish as publish_file with:
    input:
        drafts="<draft>/{target}",
    output:
        done=update(RUN.folder("{target}")),
    wildcard_constraints:
        target=f"{A_RESULT}(?!{A_FOLDER}$).+",


use rule publish as publish_folder with:
    input:
        drafts="<draft>/{target}",
    output:
        done=update(directory(RUN.folder("{target}"))),
    wildcard_constraints:
        target=A_RESULT + A_FOLDER,
