"""Why a model has the answer that it has: sensitivity ranges, conflicts, rays and repairs."""

from ipmpy.explain.conflicts import Conflict, conflict
from ipmpy.explain.ranges import Sensitivity, sensitivity
from ipmpy.explain.repairs import Repair, repair

__all__ = ["Conflict", "Repair", "Sensitivity", "conflict", "repair", "sensitivity"]
