"""The attempts on an LCP that need no interior point. Each gives a checked solution, or None."""

from libc.math cimport isfinite

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport clipped, largest_magnitude
from ipmcore.check.complementarity cimport LcpCheck
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport SOLVED, Answer, is_optimal, new_solution
from ipmcore.model.stats cimport PIVOTS, POSTSOLVE, SCALING
from ipmcore.simplex.lemke cimport Lemke, scattered
from ipmcore.simplex.tableau cimport DenseTableau, FactoredTableau, Tableau
from ipmcore.transform.chain cimport SOLUTION, Transform
from ipmcore.transform.nonnegative cimport with_nonnegative_variables

# Pivots on a dense tableau are quicker than iterations up to these orders, for any M and for a
# dense one. They give way to the iterations after QUICK_PIVOTS for each variable.
cdef index_t SMALL_ORDER = 64
cdef index_t SMALL_DENSE_ORDER = 256
cdef Py_ssize_t QUICK_PIVOTS = 4
# Beyond this many units, the rounding of x could hide that there is no solution.
cdef double LARGEST_QUICK_X = 1e6
# The limits of a search after the iterations have failed.
cdef Py_ssize_t PATH_PIVOTS = 50  # for each variable
cdef Py_ssize_t MOST_PATHS = 60
cdef double MOST_OPERATIONS = 2e10
cdef Py_ssize_t MOST_BASES = 2000
cdef double BASES_OPERATIONS = 1e9
cdef double DENSE_SHARE = 0.1  # of the entries of M, from which a dense tableau is the quicker
cdef double LARGEST_TABLEAU = 3000  # a larger one would spend the operations on too few pivots
cdef double COVER_SPREAD = 100  # between the entries of a varied covering vector


cdef bint is_small_lcp(State state) except -1:
    cdef Model model = state.model
    cdef index_t j, order = model.n
    if not model.is_lcp or model.H is None or order > SMALL_DENSE_ORDER:
        return False
    for j in range(model.n):  # a free or boxed variable becomes two
        order += isfinite(model.lower[j]) == isfinite(model.upper[j])
    return order <= (SMALL_DENSE_ORDER if model.H.is_dense else SMALL_ORDER)


cdef Solution at_trivial_point(State state):
    """The point of the bounds that is nearest to 0, if its s has exactly the right signs."""
    cdef Model model = state.model
    cdef double* x = state.check.x
    cdef double* s = state.check.gradient
    cdef index_t j
    for j in range(model.n):
        x[j] = clipped(0, model.lower[j], model.upper[j])
    model.gradient(x, s)
    for j in range(model.n):
        if s[j] != 0 and x[j] != (model.lower[j] if s[j] > 0 else model.upper[j]):
            return None
    cdef Answer answer = state.check.assess(x, x)
    if not state.check.holds(answer):
        return None
    state.context.note(("trivial point",))
    return new_solution(SOLVED, answer)


cdef Solution by_lemke(State state):
    """One short path of Lemke's method."""
    cdef Transform chain = standard_chain(state)
    cdef Lemke lemke = new_lemke(state, chain, DenseTableau(chain.model.H))
    cdef Solution solution = end_of_path(state, chain, lemke, lemke.n, QUICK_PIVOTS)
    if largest_magnitude(lemke.n, lemke.x) > LARGEST_QUICK_X:
        solution = None
    return reported(state, lemke, solution)


cdef Solution by_lemke_from_best(State state):
    """Lemke's method from the basis that the best iterate suggests."""
    cdef Transform chain = standard_chain(state)
    cdef FactoredTableau tableau = FactoredTableau(chain.model.H, state.context.budget)
    cdef Lemke lemke = new_lemke(state, chain, tableau)
    cdef index_t j
    chain.forward(real_data(state.best.answer.x, state.model.n), chain.y)
    chain.model.gradient(chain.x, lemke.residual)
    for j in range(lemke.n):
        tableau.guess[j] = chain.x[j] > max(lemke.residual[j], 0)
    return reported(state, lemke, end_of_path(state, chain, lemke, lemke.n, PATH_PIVOTS))


cdef Solution by_other_paths(State state):
    """Paths from x = 0: by turns Lemke's with a new covering vector, and Lemke and Howson's."""
    cdef Transform chain = standard_chain(state)
    cdef double n = chain.model.n
    cdef bint is_dense = n <= SMALL_DENSE_ORDER or (
        n <= LARGEST_TABLEAU and chain.model.H.nnz >= DENSE_SHARE * n * n
    )
    cdef Lemke lemke = new_lemke(
        state, chain,
        DenseTableau(chain.model.H) if is_dense
        else FactoredTableau(chain.model.H, state.context.budget),
    )
    cdef Solution solution = None
    cdef Py_ssize_t j, path
    for path in range(MOST_PATHS if n else 0):
        if path % 2:
            solution = end_of_path(state, chain, lemke, path // 2 % lemke.n, PATH_PIVOTS)
        else:
            solution = end_of_path(state, chain, lemke, lemke.n, PATH_PIVOTS)
            for j in range(lemke.n):
                lemke.cover[j] = COVER_SPREAD ** (scattered((path + 1) * lemke.n + j) - 0.5)
        if solution is not None or lemke.tableau.operations > MOST_OPERATIONS:
            break
    return reported(state, lemke, solution)


cdef Solution from_other_bases(State state):
    """Lemke's method from scattered bases, for an M of no class that the other paths cover."""
    cdef Transform chain = standard_chain(state)
    cdef FactoredTableau tableau = FactoredTableau(chain.model.H, state.context.budget)
    cdef Lemke lemke = new_lemke(state, chain, tableau)
    cdef Solution solution = None
    cdef Py_ssize_t j, path
    for path in range(MOST_BASES):
        for j in range(lemke.n):
            tableau.guess[j] = scattered(path * lemke.n + j) < 0.5
        solution = end_of_path(state, chain, lemke, lemke.n, QUICK_PIVOTS)
        if solution is not None or tableau.operations > BASES_OPERATIONS:
            break
    return reported(state, lemke, solution)


cdef Transform standard_chain(State state):
    state.context.stats.enter(SCALING)
    cdef LcpCheck check = state.check
    return with_nonnegative_variables(state.cache.scale(check.balanced, check.scale, False))


cdef Lemke new_lemke(State state, Transform chain, Tableau tableau):
    cdef Lemke lemke = Lemke(tableau, state.context.budget)
    lemke.q = chain.model.c
    return lemke


cdef Solution end_of_path(
    State state, Transform chain, Lemke lemke, index_t driver, Py_ssize_t pivots_per_variable
):
    """Wherever a path ends, `Check` decides whether that is a solution."""
    cdef index_t j
    state.context.stats.enter(PIVOTS)
    with nogil:
        lemke.follow(driver, pivots_per_variable * (lemke.n + 1), MOST_OPERATIONS)
    state.context.stats.enter(POSTSOLVE)
    for j in range(lemke.n):
        chain.x[j] = lemke.x[j]
    cdef Transform user = chain.restore(SOLUTION)
    cdef Answer answer = state.check.assess(user.x, user.y)
    if not answer.strict_error <= state.check.tol:
        return None
    cdef Solution solution = state.check.review(new_solution(SOLVED, answer))
    return solution if is_optimal(solution) else None


cdef Solution reported(State state, Lemke lemke, Solution solution):
    state.context.note(("lemke", lemke.pivots, solution is not None))
    if solution is not None:
        solution.pivots, state.context.stats.linear_solver = lemke.pivots, "builtin"
    return solution
