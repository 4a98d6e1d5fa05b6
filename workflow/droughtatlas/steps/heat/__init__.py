"""From temperatures to evaporation and SPEI."""
