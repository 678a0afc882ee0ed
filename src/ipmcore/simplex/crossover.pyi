from ipmcore.base.budget import Budget
from ipmcore.model import Vector
from ipmcore.model.model import Model
from ipmcore.simplex.basis import Basis

TOLERANCE: float

def crossover(model: Model, x: Vector, y: Vector, budget: Budget) -> Basis: ...
