"""The download runs against a repository that the test makes, never against the real hosts."""

import bz2
import gzip
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from model_files import BLEND, MPS, assert_same

import ipmpy
from benchmarks.peers.__main__ import entries

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "download_models.py"
TEXTS = {name: MPS.replace("BLEND", name).encode() for name in ("a", "b", "c", "d")}
SUMS = {name: hashlib.sha256(text).hexdigest() for name, text in TEXTS.items()}

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


@pytest.fixture
def download(tmp_path):
    """Runs the script on a catalogue of the local repository, after replacing some of its text."""
    remote = tmp_path / "remote"
    (remote / "mps").mkdir(parents=True)
    environment = {k: v for k, v in os.environ.items() if not k.startswith("GIT_")}
    environment |= {"GIT_ALLOW_PROTOCOL": "file", "GIT_CONFIG_GLOBAL": os.devnull}

    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        command = ["git", "-C", remote, *identity, *arguments]
        return subprocess.check_output(command, env=environment, text=True).strip()

    (remote / "AFIRO.SIF").write_bytes(TEXTS["a"])
    (remote / "afiro.mps.gz").write_bytes(b"\x1f\x8b damaged")
    (remote / "mps" / "netlib-pilot.ja.mps.bz2").write_bytes(bz2.compress(TEXTS["b"]))
    (remote / "mps" / "long name 1f3a.gz").write_bytes(gzip.compress(TEXTS["c"]))
    with zipfile.ZipFile(remote / "boyd1.zip", "w") as archive:
        archive.writestr("boyd1.qps", TEXTS["d"])
    for k in range(10):
        (remote / f"afiro{k}.mps").write_text(f"another model {k}")
    git("init", "-q")
    git("config", "uploadpack.allowFilter", "true")
    git("add", ".")
    git("commit", "-qm", "Add the models")
    catalogue = f"""
        repositories.local = {{ url = "{remote.as_uri()}", commit = "{git("rev-parse", "HEAD")}" }}
        [sets.lps.local]
        "afiro.mps" = "{SUMS["a"]}"
        "pilot-ja.mps" = "{SUMS["b"]}"
        "short.mps" = ["mps/long name 1f3a.gz", "{SUMS["c"]}"]
        [sets.qps.local]
        "boyd1.qps" = "{SUMS["d"]}"
    """
    (remote / "AFIRO.SIF").write_text("changed after the pinned commit")
    git("commit", "-qam", "Change a model")

    def run(*sets, old="", new=""):
        (tmp_path / "list.toml").write_text(catalogue.replace(old, new))
        command = [sys.executable, SCRIPT, "--catalogue", "list.toml", *sets]
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        return subprocess.run(command, **options, timeout=60)

    return run


def stored(folder):
    files = (path for path in (folder / "models").rglob("*") if path.is_file())
    return {path.name: gzip.decompress(path.read_bytes()) for path in files}


def test_every_packing_arrives_in_a_folder_that_the_comparison_takes(download, tmp_path):
    done = download()
    assert (done.returncode, done.stderr) == (0, "")
    names = ["afiro.mps.gz", "pilot-ja.mps.gz", "short.mps.gz", "boyd1.qps.gz"]
    assert stored(tmp_path) == dict(zip(names, TEXTS.values(), strict=True))
    found = {name: path for name, path, _ in entries(tmp_path / "models" / "lps")}
    assert list(found) == ["afiro", "pilot-ja", "short"]
    assert_same(ipmpy.read(found["afiro"]), BLEND)


def test_only_what_is_missing_or_damaged_is_fetched_again(download, tmp_path):
    download("lps")
    assert len(stored(tmp_path)) == 3
    (tmp_path / "models" / "lps" / "afiro.mps.gz").write_bytes(gzip.compress(TEXTS["a"])[:-9])
    assert "downloading 1 of" in download("lps").stdout
    assert stored(tmp_path)["afiro.mps.gz"] == TEXTS["a"]
    assert download("lps", old="/remote", new="/absent").returncode == 0


def test_a_wrong_checksum_costs_only_its_own_file(download, tmp_path):
    done = download(old=SUMS["b"], new="0" * 64)
    assert done.returncode == 1 and "3 of 4" in done.stdout
    assert re.search("pilot-ja.*checksum", done.stderr)
    assert sorted(stored(tmp_path)) == ["afiro.mps.gz", "boyd1.qps.gz", "short.mps.gz"]


@pytest.mark.parametrize(
    ("sets", "old", "new", "code", "cause"),
    [
        ([], "/remote", "/absent", 1, "git fetch failed"),
        ([], 'commit = "', 'commit = "f', 1, "git fetch failed"),
        (["lsp"], "", "", 2, "no set 'lsp'; choose from lps, qps"),
        ([], "[sets.qps", "[[sets.qps", 2, "not a list of models"),
    ],
)
def test_failures_name_the_cause(download, tmp_path, sets, old, new, code, cause):
    done = download(*sets, old=old, new=new)
    assert done.returncode == code and cause in done.stderr and "Traceback" not in done.stderr
    assert stored(tmp_path) == {}


def test_the_catalogue_pins_every_commit_and_model():
    catalogue = tomllib.loads(SCRIPT.with_name("public_models.toml").read_text("utf-8"))
    sizes = {}
    for name, sources in catalogue["sets"].items():
        sizes[name] = len({file for files in sources.values() for file in files})
        for repository, files in sources.items():
            assert re.fullmatch("[0-9a-f]{40}", catalogue["repositories"][repository]["commit"])
            sums = (entry if isinstance(entry, str) else entry[1] for entry in files.values())
            assert all(re.fullmatch("[0-9a-f]{64}", digest) for digest in sums)
    assert [sizes[name] for name in ("netlib", "large", "maros-meszaros")] == [98, 28, 114]
