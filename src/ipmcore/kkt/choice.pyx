"""Choose a KKT solver by predicted cost.

A sparse one has three shapes: the normal equations, the same with the long columns kept, and the
augmented system. In the last the ordering is free to eliminate inequality rows first, which gives
the normal equations of the dual. An ordering costs as much as several iterations, so the column
lengths pick the first shape, and the others are analysed only if it proves expensive.
"""

from libc.math cimport INFINITY

from ipmcore.base.algebra cimport asymmetry
from ipmcore.base.costs cimport PER_ASSEMBLED_PRODUCT, PER_FLOP, SOLVES_PER_FACTORISATION
from ipmcore.base.matrix cimport Csc, Matrix, column_length
from ipmcore.base.types cimport index_t
from ipmcore.kkt.sparse cimport SparseKKT
from ipmcore.linalg.factory cimport hopeless_factor, most_flops, require_memory
from ipmcore.linalg.ordering.analysis cimport Analysis, analyse, improve

from ipmcore.kkt.dense import DenseNormalKKT, DenseReducedKKT
from ipmcore.kkt.schur import border_cost
from ipmcore.kkt.unsymmetric import UnsymmetricKKT
from ipmcore.linalg.factory import FactorTooLarge

# Refinement makes up for an asymmetry below this share of the diagonal.
cdef double ROUNDING_ASYMMETRY = 1e-14
cdef double TINY_ENTRIES = 600  # a dense solver this small is done before an ordering would be
# The normal equations need no regularisation of the rows, which is worth this many more flops.
cdef double FREE_FLOPS = 3e4
cdef double DENSE_SHARE = 0.25  # of a dense solver's entries, that the nonzeros must fill
cdef double SHORT = 2  # eliminating a column this short adds at most one entry
# A long column exceeds this length, and this multiple of the mean.
cdef double LONG = 10
cdef double LONG_RATIO = 3
cdef double LONG_SHARE = 0.25  # of the products in A D A', from which long columns are kept
cdef double TALL = 1.2  # rows per column, from which the dual's normal equations are the smaller
cdef double SMALL_FLOPS = 1e6  # below this even full normal equations cost too little to matter
cdef double EXPENSIVE = 150e-9  # seconds an iteration, for each entry of the matrix
cdef double CLEAR_GAIN = 0.9
cdef double ENTRY_BYTES = 20  # an entry's row and value in the matrix, and its value in the factor
# Where CHOLMOD is only preferred, its normal equations may cost this many times as much as the
# augmented system, or in any case this many seconds an iteration.
cdef double CHOLMOD_ALLOWANCE = 5
cdef double NEGLIGIBLE_COST = 1e-3
cdef double LIMIT_GROWTH = 4  # between the lengths from which a column is tried as dense


cpdef KKTSolver choose_kkt(
    StandardForm form, str linear_solver, Budget budget, bint cautious=False
):
    """The cheapest way to solve this form's Newton systems, ready for use.

    CHOLMOD takes the normal equations only, so "cholmod" asks for them, and "prefer cholmod" does
    unless they are far dearer. `cautious` asks for the other extreme, the augmented system, which
    does not square the condition of A.
    """
    cdef KKTSolver kkt = None
    cdef bint wants_cholmod = linear_solver in ("cholmod", "prefer cholmod") and not cautious
    if needs_lu(form, cautious):
        kkt = UnsymmetricKKT(form, budget, cautious)
    elif wants_cholmod and form.objective.off_diagonal is None:
        kkt = cholmod_solver(form, budget, linear_solver == "cholmod")
    elif not cautious:
        kkt = dense_solver(form, budget)
    if kkt is None:
        kkt = adopted(sparse_shape(form, budget, cautious), "builtin")
    if wants_cholmod and kkt.name != "cholmod":
        kkt.why_not_cholmod = "cost" if form.objective.off_diagonal is None else "coupled"
    kkt.is_cautious = cautious
    return kkt


cdef bint needs_lu(StandardForm form, bint cautious) except -1:
    """LU factors need neither symmetry nor definiteness."""
    if not form.model.is_lcp or form.objective.off_diagonal is None:
        return False
    return cautious or asymmetry(form.model.H) > ROUNDING_ASYMMETRY


cdef KKTSolver dense_solver(StandardForm form, Budget budget):
    """The cheaper dense shape, or None if too much of it would be zero."""
    cdef Matrix off_diagonal = form.objective.off_diagonal
    cdef double m = form.m, slacks = 0, nonzeros = form.A.nnz
    cdef index_t k
    for k in range(form.n):
        slacks += form.variables.source[k] >= form.model.n
    cdef double n = form.n - slacks, kept = n + m - slacks
    cdef double reduced_flops = n * n * slacks + kept * kept * kept / 3
    cdef bint is_normal = off_diagonal is None and m * m * (n + m / 3) <= reduced_flops + FREE_FLOPS
    cdef double entries = m * (n + m / 2) if is_normal else n * slacks + kept * kept / 2
    if off_diagonal is not None:
        nonzeros += off_diagonal.nnz / 2.0
    if entries > TINY_ENTRIES and nonzeros < DENSE_SHARE * entries:
        return None
    return DenseNormalKKT(form, budget) if is_normal else DenseReducedKKT(form, budget)


cdef KKTSolver cholmod_solver(StandardForm form, Budget budget, bint at_any_cost):
    """CHOLMOD on the normal equations, unless the built-in choice is far cheaper."""
    if at_any_cost:
        return adopted(normal_shape(form, budget, INFINITY), "cholmod")
    cdef KKTSolver dense = dense_solver(form, budget)
    cdef SparseKKT sparse = None, normal
    cdef double cost
    if dense is not None:
        cost = dense.factor_cost + SOLVES_PER_FACTORISATION * dense.solve_cost
        cost = INFINITY if dense.is_normal else cost
    else:
        sparse = sparse_shape(form, budget, False)
        if sparse.is_normal:
            return adopted(sparse, "cholmod")
        cost = PER_ASSEMBLED_PRODUCT * sparse.products + sparse.analysis.iteration_cost
    normal = normal_shape(form, budget, max(CHOLMOD_ALLOWANCE * cost, NEGLIGIBLE_COST))
    if normal is not None:
        return adopted(normal, "cholmod")
    return dense if dense is not None else adopted(sparse, "builtin")


cdef SparseKKT adopted(SparseKKT kkt, str linear_solver):
    cdef Csc analysed = kkt.matrix if kkt.normal is None else kkt.normal
    kkt.adopt(improve(analysed, kkt.analysis, kkt.budget), linear_solver)
    return kkt


cdef SparseKKT normal_shape(StandardForm form, Budget budget, double most):
    """The normal equations without the dense columns, or None if they cost more than `most`.

    Which columns are dense is a matter of cost, so several limits on the length are tried. A lower
    limit must be a clear gain, since a Schur complement loses accuracy.
    """
    cdef Csc A = form.A.compressed()
    cdef SparseKKT kkt, best = None
    cdef Analysis analysis
    cdef double cost, longest, limit = LONG, least_cost = most, allowed = most
    cdef index_t n_kept = -1
    while n_kept:
        kkt = SparseKKT(form, A, limit, budget)
        limit *= LIMIT_GROWTH
        if kkt.n_kept == n_kept:
            continue
        n_kept, longest = kkt.n_kept, kkt.longest_eliminated
        cost = PER_ASSEMBLED_PRODUCT * kkt.products
        if cost + PER_FLOP * longest**3 / 3 > allowed:
            break
        require_memory(longest * longest / 2, ENTRY_BYTES * longest * longest / 2, budget)
        analysis = analyse(kkt.find_normal_pattern(), budget, allowed / PER_FLOP)
        if analysis is None:
            break
        cost += analysis.iteration_cost
        cost += border_cost(analysis, n_kept, kkt.matrix.start[n_kept])
        if cost <= allowed:
            best, kkt.analysis, least_cost = kkt, analysis, min(cost, least_cost)
            allowed = min(max(least_cost / CLEAR_GAIN, NEGLIGIBLE_COST), most)
    return best


cdef SparseKKT sparse_shape(StandardForm form, Budget budget, bint cautious):
    """The cheapest for the built-in factoriser, with its first analysis."""
    cdef Csc A = form.A.compressed()
    cdef SparseKKT kkt, best = None
    cdef Analysis analysis, chosen = None
    cdef double limit, cost, longest, work_limit, least_cost = INFINITY
    cdef set tried = set()
    cdef str refusal = None
    for limit in (1,) if cautious else length_limits(A):
        if best is not None and least_cost < EXPENSIVE * best.matrix.nnz:
            break
        kkt = SparseKKT(form, A, limit, budget)
        if kkt.n_kept in tried:
            continue
        tried.add(kkt.n_kept)
        work_limit = INFINITY if best is None else CLEAR_GAIN * chosen.flops
        # An eliminated column becomes a full block, which rules out a shape before it is built.
        longest = kkt.longest_eliminated
        if PER_ASSEMBLED_PRODUCT * kkt.products > least_cost or longest**3 / 3 > work_limit:
            continue
        try:
            analysis = analysis_within_memory(kkt, work_limit)
        except FactorTooLarge as error:  # another shape may fit
            analysis, refusal = None, refusal or str(error)
        if analysis is None:
            continue
        cost = PER_ASSEMBLED_PRODUCT * kkt.products + analysis.iteration_cost
        if cost < CLEAR_GAIN * least_cost:
            best, chosen, least_cost = kkt, analysis, cost
    if best is None:
        raise FactorTooLarge(refusal)
    best.analysis = chosen
    return best


cdef Analysis analysis_within_memory(SparseKKT kkt, double work_limit):
    """None above the work limit. It stops as soon as the factor is sure to be too large."""
    cdef double block = <double>kkt.longest_eliminated * kkt.longest_eliminated / 2
    require_memory(block, ENTRY_BYTES * block, kkt.budget)
    cdef Csc pattern = kkt.find_pattern()
    require_memory(pattern.nnz, ENTRY_BYTES * pattern.nnz, kkt.budget)
    cdef double most = most_flops(pattern.nnz, kkt.budget)
    cdef Analysis analysis = analyse(pattern, kkt.budget, min(work_limit, most))
    if analysis is None and most < work_limit:
        raise hopeless_factor(kkt.budget)
    return analysis


cdef tuple length_limits(Csc A):
    """For each shape, the longest column that it eliminates; the most promising first."""
    cdef double length, m = A.n_rows, count = 0, total = 0, squares = 0, long_squares = 0
    cdef index_t j
    for j in range(A.n_cols):
        length = column_length(A, j)
        if length > 1:
            count, total, squares = count + 1, total + length, squares + length * length
    if m * m * m / 3 <= SMALL_FLOPS or m * m <= 4 * A.nnz or count == 0:
        return (INFINITY,)
    cdef double long_length = max(LONG, LONG_RATIO * total / count)
    if m > TALL * count:
        return SHORT, long_length, INFINITY
    for j in range(A.n_cols):
        length = column_length(A, j)
        long_squares += length * length if length > long_length else 0
    if long_squares > LONG_SHARE * squares:
        return long_length, INFINITY, SHORT
    return INFINITY, long_length, SHORT
