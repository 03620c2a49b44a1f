site_name: vmi
site_description: Plan vendor-managed inventory
site_dir: build/site
strict: true
use_directory_urls: false
exclude_docs: /site/
not_in_nav: /repository/
watch: [README.md, plugins, src]
hooks: [docs/site/linked_files.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.snippets: {base_path: !relative $config_dir, check_paths: true}
  - toc: {permalink: true, toc_depth: 2}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false}
            extensions: [docs/site/field_descriptions.py]
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            line_length: 80
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Home: index.md
  - getting-started.md
  - methods.md
  - limits.md
  - Modelling recipes:
      - recipes/fuel-tanks.md
      - recipes/cold-chain.md
      - recipes/fixed-days.md
      - recipes/plant.md
  - Daily planning:
      - tables.md
      - report.md
      - replanning.md
      - repository/plugins/workbench/README.md
      - scale.md
      - faults.md
  - Studies:
      - rolling.md
      - whatif.md
      - comparing.md
  - Reference:
      - model.md
      - cli.md
      - library.md
      - API:
          - api/vmi.md
          - api/plugin.md
          - api/mip.md
          - api/testing.md
      - interface.md
      - proofs.md
      - benchmark-files.md
      - benchmarks.md
  - The packs:
      - Branch-and-cut: repository/plugins/branch_and_cut/README.md
      - repository/plugins/production_routing/README.md
      - repository/plugins/many_products/README.md
      - repository/plugins/temperature_zones/README.md
      - repository/plugins/pattern_tabu/README.md
  - Extending:
      - plugins.md
      - The example plugin: repository/plugins/example/README.md
      - mip.md
      - architecture.md
      - contributing.md
