"""Starting points for the papers' methods. Each function leaves the point evaluated."""

from ipmcore.transform.form cimport StandardForm
from ipmcore.ipm.iterate cimport Iterate


def centre(Iterate point, double mu, double slack_growth, double multiplier_growth):
    """Make every product equal to mu, by changing z, and return mu.

    If mu is 0, it is the mean product once the slacks and the multipliers have grown.
    """
    cdef Py_ssize_t k
    for k in range(point.form.n_pairs):
        point.t[k] *= slack_growth
    point.evaluate()
    mu = mu or multiplier_growth * point.mu or 1
    for k in range(point.form.n_pairs):
        point.z[k] = mu / point.t[k]
    point.evaluate()
    return mu


def place(Iterate point, double xi_p, double xi_d):
    """x = xi_p and s = xi_d, in the LCP whose x is the columns and the inequalities' multipliers.

    So a column's lower bound has t = xi_p and z = xi_d, and every other pair the reverse.
    """
    cdef StandardForm form = point.form
    cdef Py_ssize_t k, n_cols = len(form.fixed_x)
    for k in range(form.n_pairs):
        point.t[k], point.z[k] = xi_d, xi_p
    for k in range(form.n_lower):
        if form.source[k] < n_cols:
            point.t[k], point.z[k] = xi_p, xi_d
        else:
            point.y[form.A.index[form.A.start[k]]] = form.sign[k] * xi_p
        point.x[k] = form.bound[k] + point.t[k]
    point.evaluate()


def open_boxes(Iterate point):
    """Make both multipliers of a boxed variable positive, and keep their difference.

    A start gives only that difference. The lesser multiplier gets the mean product.
    """
    cdef Py_ssize_t k, upper = point.form.n_lower
    cdef double lift
    point.evaluate()
    cdef double mu = point.mu if point.mu > 0 else 1
    for k in range(point.form.n_boxed):
        lift = mu / (point.t[k] if point.z[k] == 0 else point.t[upper + k])
        point.z[k] += lift
        point.z[upper + k] += lift
    point.evaluate()
