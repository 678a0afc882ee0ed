import os
import sys

import pytest

from ipmcore.base import resources
from ipmcore.base.resources import default_threads


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Replaces /proc/self and /sys/fs/cgroup by the given files."""
    monkeypatch.setattr(resources, "PROC", str(tmp_path / "proc"))
    monkeypatch.setattr(resources, "CGROUP", str(tmp_path / "cgroup"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    resources.cpu_quota.cache_clear()
    yield write
    resources.cpu_quota.cache_clear()


def test_version_2_limits_count_at_every_level(system):
    system(
        {
            "proc/cgroup": "0::/pod/job",
            "cgroup/pod/cpu.max": "250000 100000",
            "cgroup/pod/memory.max": "max",
            "cgroup/pod/job/cpu.max": "max 100000",
            "cgroup/pod/job/memory.max": "5000000",
        }
    )
    assert default_threads() == 3
    assert resources.spare_memory() == (5e6, "the container's memory limit")


def test_version_1_limits(system):
    system(
        {
            "proc/cgroup": "4:cpu,cpuacct:/docker/1\n3:memory:/docker/1",
            "cgroup/cpu/cpu.cfs_quota_us": "50000",
            "cgroup/cpu/cpu.cfs_period_us": "100000",
            "cgroup/memory/memory.limit_in_bytes": "7000000",
        }
    )
    assert default_threads() == 1
    assert resources.spare_memory()[0] == 7e6


def test_without_control_groups_the_affinity_decides(system):
    assert default_threads() == 8
    assert "container" not in resources.spare_memory()[1]


@pytest.mark.skipif(sys.platform == "win32", reason="needs resource limits")
def test_the_limit_on_address_space_counts_what_is_mapped(system, monkeypatch):
    system({"proc/statm": "100 10 0 0 0 0 0"})
    monkeypatch.setattr("resource.getrlimit", lambda _: (10**8, 10**8))
    spare, limit = resources.spare_memory()
    assert spare == 10**8 - 100 * os.sysconf("SC_PAGE_SIZE")
    assert "ulimit -v" in limit


@pytest.mark.parametrize(
    ("asked", "threads"), [("3", 3), ("2,1", 2), ("64", 8), ("", 8), ("no", 8)]
)
def test_omp_num_threads_lowers_the_default(system, monkeypatch, asked, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert default_threads() == threads
