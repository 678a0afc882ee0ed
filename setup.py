"""Compile every .pyx file under src/ipmcore.

IPMPY_SANITIZE=1 adds bounds checks and AddressSanitizer. IPMPY_JOBS limits the parallel jobs.
CYTHON_CACHE_DIR, if set, keeps the generated C across checkouts.
"""

import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("src/ipmcore")
SANITIZE = os.environ.get("IPMPY_SANITIZE") == "1"
JOBS = int(os.environ.get("IPMPY_JOBS") or os.cpu_count() or 1)
WORK = Path("build/checked" if SANITIZE else "build/release")

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": SANITIZE,
    "initializedcheck": SANITIZE,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,  # plain built-in functions: much less C to compile in every module
}


def flags(compiler_type: str) -> tuple[list[str], list[str]]:
    """The flags of the compiler and of the linker."""
    if compiler_type == "msvc":
        return ["/O2"], []
    if SANITIZE:
        return ["-O1", "-g", "-fno-omit-frame-pointer", "-fsanitize=address"], [
            "-fsanitize=address"
        ]
    # The two -fno flags change no result; they let loops with sqrt or a comparison vectorise.
    # The symbol table is kept, so that a profiler can name the functions.
    return ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fvisibility=hidden"], []


class BuildCore(build_ext):
    """Runs Cython only when compiling, so that an sdist holds no generated C."""

    def run(self) -> None:
        if self.inplace or self.editable_mode:
            # pip would pick a new folder each time, and so compile everything again.
            self.build_lib = self.build_temp = str(WORK / sys.implementation.cache_tag)
        self.parallel = JOBS
        translated = cythonize(
            self.extensions,
            # The generated C follows NumPy's declarations, and another release may not compile it.
            build_dir=str(WORK / f"cython-numpy-{numpy.__version__}"),
            include_path=["src"],
            compiler_directives=DIRECTIVES,
            nthreads=JOBS if JOBS > 1 else 0,
            cache=bool(os.environ.get("CYTHON_CACHE_DIR")),
        )
        by_name = {extension.name: extension for extension in translated}
        for extension in self.extensions:
            vars(extension).update(vars(by_name[extension.name]))
        super().run()

    def build_extensions(self) -> None:
        compile_flags, link_flags = flags(self.compiler.compiler_type)
        for extension in self.extensions:
            extension.extra_compile_args = [*compile_flags, *extension.extra_compile_args]
            extension.extra_link_args = [*link_flags, *extension.extra_link_args]
        super().build_extensions()


def extensions() -> list[Extension]:
    return [
        Extension(
            ".".join(source.relative_to("src").with_suffix("").parts),
            [source.as_posix()],
            include_dirs=[CORE.as_posix(), numpy.get_include()],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
            depends=[header.as_posix() for header in sorted(CORE.rglob("*.h"))],
        )
        for source in sorted(CORE.rglob("*.pyx"))
    ]


if __name__ == "__main__":  # Cython's worker processes may import this file again
    setup(ext_modules=extensions(), cmdclass={"build_ext": BuildCore})
