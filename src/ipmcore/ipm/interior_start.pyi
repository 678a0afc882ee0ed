from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.model import Vector

def interior_start(system: NewtonSystem, point: Iterate, x: Vector, keep: bool) -> bool: ...
