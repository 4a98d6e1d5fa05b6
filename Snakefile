include: "workflow/Snakefile"


# An included file's default target is not inherited.
workflow.default_target = RUN.default_target
