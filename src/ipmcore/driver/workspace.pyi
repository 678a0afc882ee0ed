from typing import Any

from ipmcore.model.model import Model
from ipmcore.model.settings import Settings, Start
from ipmcore.model.solution import Solution

class Workspace:
    settings: Settings
    attempts: tuple[Any, ...]
    def __init__(self, settings: Settings) -> None: ...
    def solve(self, model: Model, start: Start | None = None, observer: Any = None) -> Solution: ...
