"""Guards the places where a host has no public way to learn a solver's name."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from types import ModuleType


def release(host: ModuleType) -> tuple[int, ...]:
    """The host's version as (major, minor)."""
    return _numbers(host.__version__)


def require(host: ModuleType, oldest: str) -> None:
    """Refuse a host that is too old, before one of its missing names does so less clearly."""
    if release(host) < _numbers(oldest):
        raise ImportError(
            f"ipmpy needs {host.__name__} {oldest} or later, but {host.__version__} is installed"
        )


def register(host: ModuleType, add_name: Callable[[], None], checked: str, instead: str) -> None:
    """Call `add_name`, which edits the host's private tables.

    If they have changed, this warns and does not raise, so that the import still gives the call
    that needs only public names.

    Args:
        host: The host's package.
        add_name: Makes the name known.
        checked: The newest release with which `add_name` is known to work.
        instead: The call to use without it.
    """
    try:
        add_name()
    except (AttributeError, ImportError, LookupError, TypeError) as error:
        warnings.warn(
            f"{host.__name__} {host.__version__} cannot be taught the name of ipmpy ({error}). "
            f"That is known to work up to version {checked}. Use {instead} instead.",
            RuntimeWarning,
            stacklevel=2,
        )


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))
