# `make docs` builds the manual into site/. It loads nothing from other hosts.
site_name: supplyroute
dev_addr: 127.0.0.1:8001  # the service has port 8000

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, search.highlight]

hooks: [tools/manual.py]  # builds the menu, so a new page needs no entry here

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: google
            heading_level: 3
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
