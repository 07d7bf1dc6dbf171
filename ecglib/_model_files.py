"""Reading the JSON files that models are made of, so that damage is named and never used."""

import json
import math
import re
import zlib
from pathlib import Path
from typing import Any

from ecglib.errors import EcgError
from ecglib.storage import write_text

_CHECKSUM = re.compile(rb'"checksum":"(\w*)",')


def read_model(path: Path, layout: dict[Any, Any]) -> dict[str, Any]:
    """A file's content, if it fits the layout, and matches its checksum where it has one.

    A layout is a type or several, a value, a list of one layout, or a dictionary of layouts. There,
    the key ``str`` stands for every key.
    """
    try:
        content = path.read_bytes()
        stored = json.loads(content)
        as_written = "checksum" not in stored or stored["checksum"] == _checksum(content)
        # A checksum vouches for every number, so the first of each list will then do.
        sound = as_written and _fits(stored, layout, 1 if "checksum" in stored else None)
    except (OSError, ValueError, TypeError, OverflowError, RecursionError):
        sound = False
    if not sound:
        raise EcgError(f"{path} is missing or damaged; restore it, or install ecgbook again.")
    return stored


def shortened(value: Any) -> Any:
    """The same numbers, with the whole ones as integers. Each node of a tree has one or more."""
    if isinstance(value, dict):
        return {key: shortened(part) for key, part in value.items()}
    if isinstance(value, list):
        return [shortened(part) for part in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def add_checksum(path: Path) -> None:
    """Put a checksum at the head of a model's file that has just been written."""
    content = path.read_bytes()
    write_text(path, content.decode().replace("{", f'{{\n "checksum": "{_checksum(content)}",', 1))


def _checksum(content: bytes) -> str:
    """Without white space, since Git may change the ends of lines."""
    bare = _CHECKSUM.sub(b"", content.translate(None, b" \t\r\n"), count=1)
    return f"{zlib.crc32(bare):08x}"


def _fits(value: Any, layout: Any, most: int | None) -> bool:
    if isinstance(layout, dict):
        if not isinstance(value, dict) or not value:
            return False
        parts = dict.fromkeys(value, layout[str]) if str in layout else layout
        return all(key in value and _fits(value[key], part, most) for key, part in parts.items())
    if isinstance(layout, list):
        items = value[:most] if isinstance(value, list) else []
        return bool(items) and all(_fits(item, layout[0], most) for item in items)
    if layout is float:
        return isinstance(value, int | float) and math.isfinite(value)
    return isinstance(value, layout) if isinstance(layout, type | tuple) else value == layout
