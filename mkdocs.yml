site_name: strawgrid
site_description: Gridded emissions from crop-residue burning, for air-quality models, papers and GIS
theme: readthedocs
strict: true
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
markdown_extensions: [tables, fenced_code]
nav:
  - index.md
  - tutorial.md
  - How to:
      - how-to/countries.md
      - how-to/areas-and-years.md
      - how-to/inputs.md
      - how-to/factors.md
      - how-to/sectors.md
      - how-to/grids.md
      - how-to/geos-chem.md
      - how-to/wrf-chem.md
      - how-to/cmaq.md
      - how-to/speciation.md
      - how-to/experiments.md
      - how-to/figures.md
      - how-to/qgis.md
      - how-to/python.md
      - how-to/evaluation.md
      - how-to/uncertainty.md
      - how-to/impacts.md
      - how-to/large-jobs.md
  - Reference:
      - reference/commands.md
      - reference/options.md
      - reference/api.md
      - reference/results.md
  - Method, evidence and limits:
      - science/method.md
      - science/data.md
      - science/skill.md
      - science/papers.md
      - science/world.md
      - science/performance.md
