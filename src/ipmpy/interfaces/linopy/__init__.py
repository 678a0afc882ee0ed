"""ipmpy as a solver of linopy, and so of PyPSA. Importing this package registers "ipmpy".

`solve` and `conflict` need only linopy's public names, and work without the registration.
"""

import linopy

from ipmpy.interfaces.linopy.calls import conflict, solve
from ipmpy.interfaces.registration import register, require

__all__ = ["conflict", "solve"]


def _add_name() -> None:
    from ipmpy.interfaces.linopy.solver import add_name

    add_name()


require(linopy, "0.9")
register(linopy, _add_name, checked="0.10", instead="ipmpy.interfaces.linopy.solve(model)")
