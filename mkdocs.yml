site_name: strawgrid
site_description: Gridded emissions from crop-residue burning, for air-quality models, papers and GIS
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [tables.css]
strict: true
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences]
nav:
  - Home: index.md
  - install.md
  - trust.md
  - Lessons:
      - lessons/first-map.md
      - lessons/episode.md
      - lessons/trend.md
      - lessons/own-data.md
      - lessons/box-and-qgis.md
  - gallery.md
  - How to:
      - how-to/countries.md
      - how-to/areas-and-years.md
      - how-to/recent.md
      - how-to/inputs.md
      - how-to/factors.md
      - how-to/sectors.md
      - how-to/grids.md
      - how-to/geos-chem.md
      - how-to/wrf-chem.md
      - how-to/cmaq.md
      - how-to/camx.md
      - how-to/speciation.md
      - how-to/experiments.md
      - how-to/figures.md
      - how-to/qgis.md
      - how-to/box.md
      - how-to/python.md
      - how-to/evaluation.md
      - how-to/uncertainty.md
      - how-to/impacts.md
      - how-to/large-jobs.md
  - Reference:
      - reference/commands.md
      - reference/options.md
      - Python API: reference/api.md
      - reference/results.md
      - glossary.md
  - Method and evidence:
      - science/method.md
      - science/data.md
      - science/skill.md
      - science/papers.md
      - science/world.md
      - science/performance.md
