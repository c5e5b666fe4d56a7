site_name: ucgap
use_directory_urls: false
hooks: [docs/site.py, docs/command_line.py, docs/search_entries.py]
exclude_docs: "*.py"
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
extra_css: [assets/site.css]
extra_javascript: [assets/search.js]
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.superfences
  - pymdownx.highlight: {pygments_lang_class: true}
plugins:
  - search:
      pipeline: [] # the default drops common words, such as the "own" of "own cost"
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_root_heading: true
            show_signature_annotations: true
            separate_signature: true
            show_bases: false
            heading_level: 2
            filters: ["!^_"]
nav:
  - index.md
  - Tutorial:
      - tutorial.md
      - Lessons: []
  - How to: [your-own-method.md, any-model.md, prices.md, emissions.md, why.md, studies.md, years-and-scenarios.md, contributing.md]
  - Reference: [api.md, command-line.md, python.md, formats.md, tables.md, other-formats.md, formulation.md, glossary.md]
  - Explanation: [methods.md, proofs.md, paper.md, benchmarks.md, architecture.md]
