# As workflow/profiles/default, for the Snakefile at the top of the checkout.
cores: all
scheduler: greedy
