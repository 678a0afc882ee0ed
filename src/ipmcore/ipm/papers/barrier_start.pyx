"""Starting points for the papers' methods. Each function leaves the point evaluated."""

from ipmcore.transform.form cimport StandardForm


cdef double centre(Iterate point, double mu, double slack_growth, double dual_growth) except -1:
    """Make every product equal to mu, by changing z, and return mu.

    If mu is 0, it is the mean product once the slacks and the multipliers have grown.
    """
    cdef Py_ssize_t k
    for k in range(point.form.n_pairs):
        point.t[k] *= slack_growth
    point.evaluate()
    mu = mu or dual_growth * point.mu or 1
    for k in range(point.form.n_pairs):
        point.z[k] = mu / point.t[k]
    point.evaluate()
    return mu


cdef int place(Iterate point, double xi_p, double xi_d) except -1:
    """x = xi_p and s = xi_d, in the LCP whose x is the columns and the inequalities' multipliers.

    So a column's lower bound has t = xi_p and z = xi_d, and every other pair the reverse.
    """
    cdef StandardForm form = point.form
    cdef Py_ssize_t k, n_cols = form.model.n
    for k in range(form.n_pairs):
        point.t[k], point.z[k] = xi_d, xi_p
    for k in range(form.n_lower):
        if form.variables.source[k] < n_cols:
            point.t[k], point.z[k] = xi_p, xi_d
        else:
            point.y[form.A.index[form.A.start[k]]] = form.variables.sign[k] * xi_p
        point.x[k] = form.bound[k] + point.t[k]
    return point.evaluate()


cdef int open_boxes(Iterate point) except -1:
    """Make both multipliers of a boxed variable positive, and keep their difference.

    A start gives only that difference. The lesser multiplier gets the mean product.
    """
    cdef Py_ssize_t k, upper = point.form.n_lower
    cdef double added
    point.evaluate()
    cdef double mu = point.mu if point.mu > 0 else 1
    for k in range(point.form.n_boxed):
        added = mu / (point.t[k] if point.z[k] == 0 else point.t[upper + k])
        point.z[k] += added
        point.z[upper + k] += added
    return point.evaluate()
