"""atlas.html: a folium map with its scripts and data inlined, so that it needs no network."""
