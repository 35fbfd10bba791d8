site_name: csrdcf_ros
site_dir: out/site
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site.css]
hooks: [docs/site_hooks.py]
exclude_docs: "*.py\n__pycache__"
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - Guides:
      - choosing.md
      - web.md
      - sensors.md
      - verifier.md
      - robot.md
      - controller.md
      - gimbal.md
      - mavlink.md
      - gazebo.md
      - network.md
      - tuning.md
      - troubleshooting.md
      - evaluation.md
  - Reference:
      - nodes.md
      - parameters.md
      - messages.md
      - api.md
      - command.md
      - inputs.md
      - platforms.md
      - glossary.md
      - CHANGELOG.md
  - Background:
      - algorithm.md
      - results.md
      - paper.md
      - contributing.md
