"""YAML that others wrote. It has a module of its own, since the tracker needs no PyYAML."""

from __future__ import annotations

import re
from typing import Any

import yaml


def load_yaml(text: str) -> Any:
    """Lists, dictionaries and text, and so nothing that an alias or a tag could blow up."""
    if re.search(r"(?:[\[{]\s*){50}", text):
        raise ValueError("the YAML is nested past the limit")
    try:
        return yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"not valid YAML: {error}") from None
