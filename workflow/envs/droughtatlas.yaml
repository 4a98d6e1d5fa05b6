# The libraries of pyproject.toml, for those who use conda. See docs/snakemake.md.
name: droughtatlas
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - babel>=2.16
  - filelock>=3.15.1
  - geopandas>=1.0
  - jinja2>=3.1
  - lmoments3>=1.0.8
  - matplotlib-base>=3.10
  - numpy>=2.0.2
  - pandas>=3.0
  - pyarrow>=17
  - pydantic>=2.11
  - pygments>=2.18
  - pyogrio>=0.11
  - pyproj>=3.6
  - pyyaml>=6
  - rasterio>=1.4
  - scipy>=1.15
  - shapely>=2.1
  - snakemake-minimal>=9.27,<9.28
  - statsmodels>=0.14.6
  - xlsxwriter>=3.1
  - pip
  - pip:
      - basemap-data>=2.0
      - folium>=1.0
      - minisom>=2.3.5
      - python-calamine>=0.5
      - xstatic-leaflet>=1.9
