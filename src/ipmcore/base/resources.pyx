"""The memory and the processor time that the system grants this process."""

from libc.stdlib cimport atoi, getenv

import os
import sys
from functools import cache
from math import ceil, inf

PROC = "/proc/self"
CGROUP = "/sys/fs/cgroup"
ADDRESS_LIMIT = "the limit on address space (ulimit -v)"


def default_threads():
    """The cores that the affinity and the control groups allow, or OMP_NUM_THREADS if fewer."""
    cores = usable_cores()
    cdef const char* asked = getenv("OMP_NUM_THREADS")
    if asked != NULL and atoi(asked) > 0:  # a list gives a count for each level of nesting
        cores = min(cores, atoi(asked))
    return max(1, ceil(min(cores, cpu_quota())))


def usable_cores():
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@cache
def cpu_quota():
    """The cores' worth of time that the control groups allow."""
    quota = inf
    for folder in _cgroup_folders("cpu"):
        words = _words(f"{folder}/cpu.max") or (
            _words(f"{folder}/cpu.cfs_quota_us") + _words(f"{folder}/cpu.cfs_period_us")
        )
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            quota = min(quota, int(words[0]) / int(words[1]))
    return quota


def spare_memory():
    """The bytes that the process can still take, and the limit that says so."""
    mapped, resident = _own_memory()
    return min(
        (_physical_memory() - resident, "the machine's memory"),
        (_cgroup_memory() - resident, "the container's memory limit"),
        (_address_space() - mapped, ADDRESS_LIMIT),
    )


def spare_addresses():
    """The bytes that the process can still map, whether or not it will touch them."""
    limit = _address_space()
    return limit if limit == inf else limit - _own_memory()[0]


def _own_memory():
    pages = _words(f"{PROC}/statm")
    if not pages:
        return 0, 0
    size = os.sysconf("SC_PAGE_SIZE")
    return int(pages[0]) * size, int(pages[1]) * size


def _physical_memory():
    try:
        pages = os.sysconf("SC_PHYS_PAGES")
        return pages * os.sysconf("SC_PAGE_SIZE") if pages > 0 else inf
    except (AttributeError, ValueError, OSError):
        return inf  # Windows, where an allocation that is too large fails cleanly


def _cgroup_memory():
    limits = [
        int(word)
        for folder in _cgroup_folders("memory")
        for word in _words(f"{folder}/memory.max") + _words(f"{folder}/memory.limit_in_bytes")
        if word.isdigit()
    ]
    return min(limits, default=inf)


def _address_space():
    if sys.platform == "win32":
        return inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return inf if limit == resource.RLIM_INFINITY else limit


def _cgroup_folders(controller):
    """The process's group and those above it, in versions 1 and 2 of the hierarchy."""
    for line in _words(f"{PROC}/cgroup"):
        fields = line.split(":", 2)
        if len(fields) == 3 and (not fields[1] or controller in fields[1].split(",")):
            root = f"{CGROUP}/{controller}" if fields[1] else CGROUP
            parts = [part for part in fields[2].split("/") if part]
            for depth in range(len(parts) + 1):
                yield "/".join([root, *parts[:depth]])


def _words(path):
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read()).split()
    except OSError:
        return []
