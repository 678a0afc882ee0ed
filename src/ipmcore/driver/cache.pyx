"""What a workspace keeps from one solve to the next."""

cimport cython

from ipmcore.base.matrix cimport same_values
from ipmcore.kkt.choice cimport choose_kkt, needs_lu

from ipmcore.kkt.unsymmetric import UnsymmetricKKT

# A warm start keeps the old scaling while no factor of the new one differs by more than this.
cdef double KEPT_SCALING = 16


@cython.final
cdef class Cache:
    """The Hessian that proved convex, the scaled matrices, the standard form and the KKT solver.

    A solve without a start takes only what a new workspace would build to the same bits.
    """

    cdef Scaled scale(self, Model model, Scaling scaling, bint is_warm):
        cdef Scaled old = self.scaled
        cdef Model same_matrices = None
        if (
            old is not None
            and same_values(model.A, old.previous.model.A)
            and same_values(model.H, old.previous.model.H)
            and old.scaling.distance(scaling) <= (KEPT_SCALING if is_warm else 1)
        ):
            scaling, same_matrices = old.scaling, old.model
        self.scaled = old = None
        self.scaled = Scaled(Transform(model), scaling, same_matrices)
        return self.scaled

    cdef StandardForm form_of(self, Transform chain):
        cdef StandardForm old = self.form
        if not (
            old is not None
            and old.model.A is chain.model.A
            and old.model.H is chain.model.H
            and old.model.is_lcp == chain.model.is_lcp
            and (old.chain is chain or old.update(chain))
        ):
            self.form = old = self.active_set = None
            self.form = StandardForm(chain)
        return self.form

    cdef KKTSolver kkt_for(self, StandardForm form, Context context, bint cautious):
        cdef KKTSolver kkt = self.kkt
        cdef bint is_from_earlier_solve = kkt is not None and kkt.budget is not context.budget
        if kkt is not None and may_serve(kkt, form, cautious) and kkt.update(form, context.budget):
            if is_from_earlier_solve:
                context.budget.charge(self.analysis_cost)  # so that a race ends as it would have
                context.note(("reused",))
        else:
            self.kkt = kkt = self.active_set = None  # two factors would double the peak of memory
            spent = context.budget.spent
            kkt = choose_kkt(form, context.settings.linear_solver, context.budget, cautious)
            self.kkt, self.analysis_cost = kkt, context.budget.spent - spent
        if context.observer is not None:
            context.note(kkt.description())
            if kkt.why_not_cholmod is not None:
                context.note(("not cholmod", kkt.why_not_cholmod))
        return kkt


cdef bint may_serve(KKTSolver kkt, StandardForm form, bint cautious) except -1:
    """The Hessian of an LCCO may have outgrown the pattern that the solver was made for."""
    if kkt.is_cautious != cautious:
        return False
    if kkt.form.objective.is_smooth and kkt.form.objective.off_diagonal is not None:
        return False
    return form is kkt.form or needs_lu(form, cautious) == isinstance(kkt, UnsymmetricKKT)
