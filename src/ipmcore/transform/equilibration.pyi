from ipmcore.base.budget import Budget
from ipmcore.model import Model, Scaling

def equilibrate(model: Model, budget: Budget | None = None) -> Scaling: ...
