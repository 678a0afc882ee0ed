site_name: ipmpy
site_description: A primal-dual interior-point solver for LP, convex QP, monotone LCP and LCCO
theme:
  name: readthedocs
use_directory_urls: false

nav:
  - First steps: index.md
  - Installing: install.md
  - The four classes of problem: problems.md
  - Pricing and contact as LCPs: lcp.md
  - Options: options.md
  - Results: results.md
  - Statuses and certificates: statuses.md
  - Frameworks: hosts.md
  - Many solves: many.md
  - Large models: large.md
  - Solving again: resolving.md
  - Exact answers: exact.md
  - The command: command.md
  - Formats and limits: formats.md
  - Methods: methods.md
  - Kernels: kernels.md
  - The laboratory: lab.md
  - Running the benchmarks: benchmarks.md
  - Performance: performance.md
  - Architecture: architecture.md
  - Linear algebra: linear-algebra.md
  - Presolve: presolve.md
  - API: api.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - tables
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_options:
              warnings: false
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
