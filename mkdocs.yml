site_name: rocklode
site_description: Rock slope stability and three-dimensional yield criteria
site_dir: build/site
use_directory_urls: false  # so that the built site opens from disk

theme:
  name: material
  font: false  # fetch nothing from other sites
  features: [content.code.copy, navigation.footer]

extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # GitHub's anchors, so that one link serves the site and the plain Markdown.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

nav:
  - index.md
  - Tutorials:
      - tutorials/pit-wall.md
      - tutorials/tests-to-host.md
      - tutorials/sigma3max.md
  - trust.md
  - Describing a slope:
      - app.md
      - case-files.md
      - keys.md
      - geometry.md
      - lines.md
      - mesh-files.md
      - jointed-slopes.md
      - water.md
      - pressure-grids.md
      - bolts.md
      - loads.md
  - Analysis:
      - analysis.md
      - results.md
      - result-files.md
      - bounds.md
      - bishop.md
      - scales.md
      - excavation.md
  - Design:
      - sensitivities.md
      - solve.md
      - studies.md
      - reliability.md
  - Rock:
      - materials.md
      - criteria.md
      - joints.md
      - softening.md
      - rock-mass.md
      - material-point.md
      - new-criterion.md
  - Fitting to tests:
      - calibration.md
      - laboratory-files.md
      - bedded-tests.md
  - Other programs:
      - export.md
      - routines.md
      - hosts/abaqus.md
      - hosts/abaqus-explicit.md
      - hosts/calculix.md
      - hosts/kratos.md
      - hosts/opengeosys.md
      - hosts/plaxis.md
      - hosts/c.md
  - Python:
      - python.md
      - plane-strain.md
      - API reference:
          - api/index.md
          - api/slopes.md
          - api/geometry.md
          - api/materials.md
          - api/calibration.md
          - api/studies.md
          - api/staged.md
          - api/export.md
          - api/verification.md
          - api/errors.md
  - Method and evidence:
      - theory.md
      - solver.md
      - verification.md
      - published-slopes.md
      - sigma3max.md
      - performance.md
  - glossary.md
  - upgrading.md
  - architecture.md
