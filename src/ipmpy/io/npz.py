"""An LCP as a NumPy archive.

It holds q, and either a dense M or the arrays of `scipy.sparse.save_npz`, so that
`scipy.sparse.load_npz` opens it as M. The bounds and the names are optional.
"""

from __future__ import annotations

import io
import zipfile
import zlib
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmpy.errors import FormatError, InputError, LimitError, located
from ipmpy.io import limits
from ipmpy.problems import LCP

OPTIONAL = ("lower", "upper", "name", "col_names")
SPARSE_PARTS = {
    "csc": ("data", "indices", "indptr", "shape"),
    "csr": ("data", "indices", "indptr", "shape"),
    "coo": ("data", "row", "col", "shape"),
}
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)


def npz_bytes(problem: LCP) -> bytes:
    """Equal problems give equal bytes."""
    M = problem.M
    arrays: dict[str, Any] = {part: getattr(M, part) for part in SPARSE_PARTS["csc"]}
    arrays |= {"format": b"csc", "q": problem.q, "lower": problem.lower, "upper": problem.upper}
    arrays |= {key: value for key in ("name", "col_names") if (value := getattr(problem, key))}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def read_npz(stored: bytes, name: str) -> LCP:
    arrays = _arrays(stored, name)
    try:
        M, (q,) = _matrix(arrays), _parts(arrays, ("q",))
        given = {key: arrays.pop(key) for key in OPTIONAL if key in arrays}
        if arrays:  # a bound under another name must not be dropped in silence
            known = ", ".join(OPTIONAL)
            raise InputError(f"unknown array {min(arrays)!r}; beside M and q there may be {known}")
        given |= {key: given[key].tolist() for key in ("name", "col_names") if key in given}
        return LCP(M, q, **given)
    except InputError as error:
        raise FormatError(str(error), name) from None


def _arrays(stored: bytes, name: str) -> dict[str, Any]:
    """Nothing is unpickled."""
    allowed = max(limits.EXPANSION_FREE_BYTES, limits.EXPANSION * len(stored))
    try:
        with zipfile.ZipFile(io.BytesIO(stored)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= allowed:
            with np.load(io.BytesIO(stored), allow_pickle=False) as arrays:
                return {key: np.asarray(arrays[key]) for key in arrays}
    except DAMAGE as error:
        if "allow_pickle" in str(error):
            cause = "an array holds Python objects; save a sparse M as the arrays of save_npz"
        else:
            cause = f"the NumPy archive is truncated or damaged ({error})"
        raise FormatError(cause, name) from None
    cause = f"the file expands to over {limits.EXPANSION} times its size, which is the limit"
    raise LimitError(located(f"{cause}; if it is a real model, save it uncompressed", name, None))


def _parts(arrays: dict[str, Any], keys: tuple[str, ...]) -> list[Any]:
    """Take these out."""
    for key in keys:
        if key not in arrays:
            raise InputError(f"an LCP needs the array {key!r}, which the archive lacks")
    return [arrays.pop(key) for key in keys]


def _matrix(arrays: dict[str, Any]) -> Any:
    if "M" in arrays or "data" not in arrays:
        return _parts(arrays, ("M",))[0]
    arrays.pop("_is_array", None)
    stated = arrays.pop("format", np.array("csc")).tolist()
    layout = stated.decode("latin-1") if isinstance(stated, bytes) else str(stated)
    if layout not in SPARSE_PARTS:
        raise InputError(f"M has the sparse format {layout!r}; save it as csc, csr or coo")
    data, first, second, shape = _parts(arrays, SPARSE_PARTS[layout])
    if any(part.dtype.kind not in "iu" for part in (first, second, shape)) or shape.shape != (2,):
        raise InputError("the indices of M must be integers, and its shape two of them")
    if "q" in arrays and shape.tolist() != [arrays["q"].size] * 2:
        raise InputError(
            f"M has shape {tuple(shape.tolist())}, but q has {arrays['q'].size} entries"
        )
    try:
        if layout == "coo":
            return sp.coo_array((data, (first, second)), shape=tuple(shape))
        M = getattr(sp, f"{layout}_array")((data, first, second), shape=tuple(shape))
        M.check_format()
    except (ValueError, TypeError) as error:
        raise InputError(f"the arrays of M do not fit together: {error}") from None
    return M
