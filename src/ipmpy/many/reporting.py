"""What the `progress` argument of a batch stands for: a tqdm bar, a function, or nothing."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ipmpy.errors import OptionError
from ipmpy.result import Result

# Seconds between updates. A file keeps every update, so it gets fewer.
SCREEN_INTERVAL, FILE_INTERVAL = 0.2, 10.0


@contextmanager
def reporter(progress: Any, total: int) -> Iterator[Callable[[int, Result], Any]]:
    """What to call after each solve."""
    if callable(progress):
        yield progress
    elif progress not in (None, True, False):
        raise OptionError(f"progress must be True, False or a function, not {progress!r}")
    elif sys.stderr is not None and (progress or (progress is None and _is_watched())):
        from tqdm import tqdm

        statuses: Counter[str] = Counter()
        interval = SCREEN_INTERVAL if _is_watched() else FILE_INTERVAL
        with tqdm(total=total, unit="solve", mininterval=interval, miniters=1) as bar:

            def count(index: int, result: Result) -> None:
                statuses["failed" if result.error else result.status] += 1
                counts = (f"{count} {status}" for status, count in statuses.most_common())
                bar.set_postfix_str(", ".join(counts), refresh=False)
                bar.update()

            yield count
    else:
        yield lambda index, result: None


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    return sys.stderr.isatty() or "ipykernel" in type(sys.stderr).__module__
