from ipmcore.base.budget import Budget
from ipmcore.model.model import Model
from ipmcore.transform.scaling import Scaling

def equilibrate(model: Model, budget: Budget | None = None) -> Scaling: ...
