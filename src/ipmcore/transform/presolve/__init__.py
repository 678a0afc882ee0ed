"""Reductions that shrink a model before the interior-point method, each with its undo."""

from ipmcore.transform.presolve.driver import Presolved, presolve

__all__ = ["Presolved", "presolve"]
