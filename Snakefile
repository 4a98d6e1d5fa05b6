include: "workflow/Snakefile"


# An included file's default target is not inherited.
use rule all as default
