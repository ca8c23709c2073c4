"""One run of the program, in a temporary folder that is gone afterwards."""
import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from . import _arguments, _frames, _program


@dataclass(frozen=True)
class Output:
    """All that a run printed and delivered."""

    text: str
    tables: dict[str, pd.DataFrame]
    documents: dict[str, Any]
    report: str | None
    model: bytes | None


def run(command: str, inputs: Sequence[Any], options: Mapping[str, Any], progress: bool | None = None) -> Output:
    """An input is a table, a location or other word, or the bytes of a model."""
    commands = _program.describe(_program.locate())
    if command not in commands:
        raise ValueError(f"there is no command {command!r}. Choose from: {', '.join(commands)}.")
    with tempfile.TemporaryDirectory(prefix="fasim-") as name:
        given, delivered = Path(name, "given"), Path(name)
        given.mkdir()
        flags = _arguments.flags(options, commands[command], given)
        words = [word for at, value in enumerate(inputs, 1 - _models_in(inputs)) for word in _input(value, given, at)]
        text = _program.run([*command.split(), *flags, "--", *words], delivered, progress)
        report, model = delivered / "report.html", delivered / "model.json"
        return Output(
            text,
            tables={path.stem: _frames.read(path) for path in sorted(delivered.glob("*.frame"))},
            documents={path.stem: json.loads(path.read_bytes()) for path in delivered.glob("*.json") if path != model},
            report=report.read_text(encoding="utf-8") if report.exists() else None,
            model=model.read_bytes() if model.exists() else None,
        )


def _models_in(inputs: Sequence[Any]) -> int:
    return sum(isinstance(value, bytes) for value in inputs)


def _input(value: Any, folder: Path, number: int) -> list[str]:
    if isinstance(value, _arguments.Many):
        return value.store(folder)
    if isinstance(value, bytes):
        (folder / "model.json").write_bytes(value)
        return [str(folder / "model.json")]
    # Messages and forecasts call a table by this name.
    return [_arguments.table(value, "data" if number == 1 else f"data{number}", folder)]
