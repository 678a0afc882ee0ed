"""How a solve ended. The core gives codes and places, and leaves the sentences to its caller."""

cimport cython


class Refusal(Exception):
    """The input cannot be used. The arguments are a code and its details."""


@cython.final
@cython.no_gc
cdef class Answer:
    """A point (x, y, s) of the user's model as a minimisation, which `Check` has measured.

    Attributes:
        primal, dual, gap: Relative errors, of which `error` is the largest.
        worst_primal, worst_dual, worst_gap: Where each is largest: column j as j, row i as n + i.
        strict_error: The largest error when no unit counts as more than the user's own. A solve
            goes on while it can until this is within the tolerance too.
    """


@cython.final
cdef class Solution:
    """Attributes:
        reason: A Reason.
        answer: The best point, or None.
        certificate: A Farkas vector or a ray, or None.
        place: The column j or row n + i that the reason is about.
        basis: A BasisStatus for each column and then each row, or None.
        remarks: What else the user should be told, each as a code and its details, or None.
        attempts: The names of the attempts that were made.
    """

    cdef Solution remark(self, tuple remark):
        if self.remarks is None:
            self.remarks = []
        self.remarks.append(remark)
        return self


cdef Solution new_solution(Reason reason, Answer answer):
    cdef Solution solution = Solution.__new__(Solution)
    solution.reason, solution.answer = reason, answer
    return solution


cdef Solution better(Solution earlier, Solution later):
    """The later reason, with the more accurate of the two points. `earlier` may be None."""
    if earlier is None or earlier.answer is None or is_verdict(later):
        return later
    if later.answer is not None and later.answer.error <= earlier.answer.error:
        return later
    return earlier if is_failure(later) else new_solution(<Reason>later.reason, earlier.answer)
