site_name: atros
site_description: A compact, offline speech engine
site_dir: build/site
use_directory_urls: false # so that the pages can be read from the disk

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  hljs_languages: [yaml]

markdown_extensions:
  - attr_list
  - mkdocs-click
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_if_no_docstring: true
            show_bases: false
            show_source: false
            separate_signature: true
            show_signature_annotations: true

nav:
  - index.md
  - tutorial.md
  - How-to guides:
      - how-to/dialogue.md
      - how-to/live-audio.md
      - how-to/serve.md
      - how-to/scale.md
      - how-to/embed.md
      - how-to/browser.md
      - how-to/static-graph.md
      - how-to/home-assistant.md
      - how-to/evaluate.md
      - how-to/adapt.md
      - how-to/speakers.md
      - how-to/learn-from-text.md
      - how-to/translate.md
      - how-to/other-languages.md
      - how-to/train-a-model.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/task-files.md
      - reference/slot-types.md
      - reference/phrasing.md
      - reference/error-correction.md
      - reference/settings.md
      - reference/results.md
      - reference/server.md
      - reference/files.md
      - reference/grammars.md
      - reference/models.md
      - reference/stored-files.md
      - reference/limits.md
  - How it works:
      - architecture.md
      - methods/confidence.md
      - methods/training.md
      - methods/learning.md
  - figures.md
  - troubleshooting.md
