"""Download the public test sets, each into a folder of its own, for `make compare`.

public_models.toml names each model's repository, commit and checksum. Git fetches only the files
that are wanted, and those already present are kept. The models belong to their authors.
"""

from __future__ import annotations

import argparse
import bz2
import gzip
import hashlib
import io
import os
import re
import subprocess
import sys
import tomllib
import zipfile
import zlib
from collections import defaultdict
from difflib import SequenceMatcher
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

CATALOGUE = Path(__file__).with_name("public_models.toml")
ENDINGS = re.compile(r"(\.(mps|qps|lp|sif|gz|bz2|zip))+$")
CANDIDATES = 6  # how many files of a similar name are tried against a checksum


class DownloadError(Exception):
    pass


class Model(NamedTuple):
    target: Path
    original: str  # its path in the repository, or the end of its name
    sha256: str  # of the text, since the same text compresses in many ways


class Commit:
    """The files of one commit of a remote repository, each fetched when it is first read."""

    def __init__(self, url: str, commit: str, folder: str) -> None:
        self._folder = folder
        self._git("init", "--quiet", "--bare")
        self._git("remote", "add", "--", "origin", url)
        self._git("fetch", "--quiet", "--depth=1", "--filter=blob:none", "--", "origin", commit)
        listing = os.fsdecode(self._git("ls-tree", "-r", "-z", "FETCH_HEAD"))
        entries = (entry.split(None, 3) for entry in listing.split("\0") if entry)
        self.blobs = {path: name for _, kind, name, path in entries if kind == "blob"}

    def find(self, model: Model) -> bytes:
        """Collections name a model in many ways, so the checksum decides among similar names."""
        wanted = _bare(model.original)

        def likeness(path: str) -> tuple[bool, bool, float]:
            name = _bare(path)
            ratio = SequenceMatcher(None, name, wanted).ratio()
            return path == model.original, name.endswith(wanted), ratio

        for path in sorted(self.blobs, key=likeness, reverse=True)[:CANDIDATES]:
            text = _unpacked(self._git("cat-file", "blob", self.blobs[path]))
            if hashlib.sha256(text).hexdigest() == model.sha256:
                return text
        raise DownloadError(f"no file named like {model.original} has the right checksum")

    def _git(self, *arguments: str) -> bytes:
        # A Git hook sets variables that would point at the user's own repository.
        environment = {k: v for k, v in os.environ.items() if k != "GIT_WORK_TREE"}
        environment |= {"GIT_DIR": self._folder, "GIT_TERMINAL_PROMPT": "0"}
        try:
            done = subprocess.run(["git", *arguments], env=environment, capture_output=True)
        except FileNotFoundError:
            raise DownloadError("git is needed, and is not installed") from None
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
            raise DownloadError(f"git {arguments[0]} failed: {cause}")
        return done.stdout


def _bare(path: str) -> str:
    """The file's name in lower case, without its endings and punctuation."""
    return re.sub(r"[\W_]", "", ENDINGS.sub("", path.rpartition("/")[2].lower()))


def _unpacked(data: bytes) -> bytes:
    """The content of a compressed file. Anything else, even if damaged, stays as it is."""
    try:
        if data.startswith(b"PK\3\4"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return archive.read(max(archive.infolist(), key=lambda item: item.file_size))
        if data.startswith(b"BZh"):
            return bz2.decompress(data)
        return gzip.decompress(data)
    except (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile):
        return data


def _is_present(model: Model) -> bool:
    if not model.target.is_file():
        return False
    return hashlib.sha256(_unpacked(model.target.read_bytes())).hexdigest() == model.sha256


def _store(text: bytes, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=target.parent, prefix=".") as folder:
        whole = Path(folder, "whole")
        whole.write_bytes(gzip.compress(text, 6, mtime=0))
        whole.replace(target)


def download(url: str, commit: str, models: list[Model]) -> int:
    """Store the models of one commit, and return how many could not be had."""
    print(f"{url}: downloading {len(models)} of its files", flush=True)
    with TemporaryDirectory() as folder:
        try:
            files = Commit(url, commit, folder)
        except DownloadError as error:
            print(f"error: {url}: {error}", file=sys.stderr)
            return len(models)
        failures = 0
        for model in models:
            try:
                _store(files.find(model), model.target)
            except DownloadError as error:
                print(f"error: {model.target}: {error}", file=sys.stderr)
                failures += 1
        return failures


def run(names: list[str], catalogue_path: Path, output: Path) -> int:
    catalogue = tomllib.loads(catalogue_path.read_text(encoding="utf-8"))
    sets, repositories = catalogue["sets"], catalogue["repositories"]
    for name in set(names) - set(sets):
        raise DownloadError(f"there is no set {name!r}; choose from {', '.join(sets)}")
    missing, total = defaultdict(list), 0
    for name in dict.fromkeys(names or sets):
        for repository, files in sets[name].items():
            for file, entry in files.items():
                original, sha256 = (file, entry) if isinstance(entry, str) else entry
                model = Model(output / name / f"{file}.gz", original, sha256)
                total += 1
                if not _is_present(model):
                    missing[repository].append(model)
    failures = sum(
        download(repositories[name]["url"], repositories[name]["commit"], models)
        for name, models in missing.items()
    )
    print(f"{total - failures} of {total} models are in {output}.")
    return 1 if failures else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help="such as netlib (default: all)")
    parser.add_argument("--output", type=Path, default="models", help="default: %(default)s")
    parser.add_argument("--catalogue", type=Path, default=CATALOGUE, help="another list of models")
    args = parser.parse_args()
    try:
        return run(args.sets, args.catalogue, args.output)
    except (tomllib.TOMLDecodeError, KeyError) as error:
        print(f"error: {args.catalogue} is not a list of models: {error!r}", file=sys.stderr)
    except (DownloadError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main())
