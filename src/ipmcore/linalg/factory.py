"""Choose and build a factoriser."""

from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.base.resources import spare_memory
from ipmcore.base.threads import blas_suits_helpers
from ipmcore.linalg.factoriser import Factoriser
from ipmcore.linalg.ldl.supernodal import SupernodalLDL, kernels_use_full_width
from ipmcore.linalg.ordering.analysis import Analysis

# Loading BLAS and taking over its threads costs up to 0.1 s. From this many flops on, a solve
# earns that back: soon where BLAS has wider vectors than our own kernels, and late where not.
BLAS_FLOPS = 5e8
BLAS_FLOPS_AT_FULL_WIDTH = 1e12
# A smaller factor is allocated without asking the system for its limits.
UNCHECKED_BYTES = 20e6


class FactorTooLarge(MemoryError):
    """The factor would not fit in the memory that this process may use."""


def cholmod_available() -> bool:
    from ipmcore.linalg.cholmod import find_library

    return find_library()[0] is not None


def cholmod_status() -> str:
    """The version of scikit-sparse, or why it cannot be used."""
    from ipmcore.linalg.cholmod import find_library

    return find_library()[1]


def make_factoriser(
    lower: Csc, analysis: Analysis, n_negative: int, choice: str, budget: Budget
) -> Factoriser:
    """A factoriser for this lower triangle, whose first `n_negative` pivots are negative.

    CHOLMOD takes only positive definite matrices. "auto" is the built-in factoriser, which is as
    fast on dense fronts and faster elsewhere: see docs/linear-algebra.md.
    """
    require_memory(analysis.factor_nnz, analysis.bytes)
    if choice == "cholmod" and n_negative == 0 and cholmod_available():
        from ipmcore.linalg.cholmod import Cholmod

        return Cholmod(lower, analysis, budget)
    enough = BLAS_FLOPS_AT_FULL_WIDTH if kernels_use_full_width() else BLAS_FLOPS
    use_blas = analysis.flops > enough and (budget.threads == 1 or blas_suits_helpers())
    return SupernodalLDL(lower, analysis.blocks, n_negative, budget, use_blas)


def require_memory(nonzeros: int, size: int) -> None:
    """Raise FactorTooLarge unless a factor of `size` bytes fits."""
    if size < UNCHECKED_BYTES:
        return
    spare, limit = spare_memory()
    if size > spare:
        raise FactorTooLarge(
            f"the factor has {nonzeros:,} nonzeros and needs about "
            f"{size / 1e6:,.0f} MB, but {limit} leaves {max(spare, 0) / 1e6:,.0f} MB"
        )
