"""The fuzz targets, started by run.py as `targets.py TARGET CORPUS [libFuzzer's arguments]`.

Any input must give a model or an InputError. A sample of the models must also survive
writing and reading.
"""

import bz2
import gc
import gzip
import io
import lzma
import sys
import warnings
import zlib
from functools import partial
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from model_files import BLEND, FOREIGN_SOLUTIONS, LP, MPS, SOLVED, assert_same, parse

import ipmpy
from ipmcore.parse.draft import Draft
from ipmpy.io import aliases, limits, reading, solutions, source

ROUND_TRIP_EVERY = 16  # the others stop after parsing, which costs far less than building matrices

MPS_EXTRAS = (
    "OBJNAME z\nROWS\n N z\n N y\n E r\nCOLUMNS\n m 'MARKER' 'INTORG'\n x z 1 r 1D2 $ c\n"
    " m 'MARKER' 'INTEND'\n w r 1\nRANGES\n r 1.000000000000000000000001\nBOUNDS\n MI x\n"
    " BV b w\nQMATRIX\n x w 1\n w x 1\nENDATA\n"
)
LP_EXTRAS = (
    "min\n x[1] + [ 2 x[1]^2 - y * x[1] ] / 2\nst\n r: y >= 1\n r~upper: y <= 1D+1\n 0 >= -1\n"
    "bounds\n -inf <= y <= 3\ngeneral\n y\nbinary\n x[1]\nend\n"
)
MPS_OF_OTHERS = (
    "* Format: Free MPS\nROWS\n N z\nCOLUMNS\n x z 1\nRHS\n r z 5\nBOUNDS\n SC b x 4\n UP b w 1\n"
    "ENDATA\n"
)
LP_OF_OTHERS = (
    "\\ LP format - for model browsing\nmin\n a-1 + 2nd + 3 Constant\n\\* constant term = 1 *\\\n"
    "st\n r-1: a-1 >= 1e-5\nbounds\n 2nd <= 3\n 2nd free\n Constant = 1\n"
    "semi-continuous\n a-1\nend\n"
)


def seeds(target: str) -> list[bytes]:
    if target == "solution":
        write = partial(ipmpy.write_solution, BLEND, SOLVED)
        texts = [written(write, format) for format in ("json", "csv", "sol")]
        texts += ["ale 1\nlager 2\n", *FOREIGN_SOLUTIONS.values()]
    else:
        write = partial(ipmpy.write, BLEND.replace(col_names=["e1", "NAME", "é"]))
        texts = [MPS, MPS.replace("lager", "a b é"), MPS_EXTRAS, MPS_OF_OTHERS]
        texts = texts if target == "mps" else [LP, LP_EXTRAS, LP_OF_OTHERS]
        texts.append(written(write, target))
    plain = texts[0].encode()
    packed = [gzip.compress(plain, mtime=0), bz2.compress(plain), lzma.compress(plain, preset=0)]
    return [*(text.encode() for text in texts), texts[0].encode("utf-16"), *packed]


def written(write, format: str) -> str:
    file = io.StringIO()
    write(file, format=format)
    return file.getvalue()


def read_model(formats: tuple[str | None, ...], data: bytes) -> None:
    choice = zlib.crc32(data)  # picks the options, so that inputs stay plain model files
    source.CHUNK_BYTES = 1 << 12 if choice & 7 else 61
    relax, format = bool(choice & 56), formats[(choice >> 6) % len(formats)]
    try:
        if (choice >> 12) % ROUND_TRIP_EVERY:
            draft = Draft(relax, limits.DIMENSION, limits.NONZEROS, limits.NAME_BYTES)
            reading._read(source.Source(io.BytesIO(data)), format, draft)
            return None
        problem = parse(data, relax=relax, format=format)
        format = ("mps", "fixed-mps", "free-mps", "lp")[choice >> 30]
        text = written(partial(ipmpy.write, problem), format)
    except ipmpy.InputError:
        return None
    return assert_same(parse(text), problem, names=False)


def read_solution(data: bytes) -> None:
    try:
        result = ipmpy.read_solution(BLEND, io.BytesIO(data))
    except ipmpy.InputError:
        return
    assert result.x.shape == result.s.shape == result.y.shape == (3,)


def instrument(*modules) -> None:
    import atheris

    for module in modules:
        owners = [module, *(item for item in vars(module).values() if isinstance(item, type))]
        for item in (item for owner in owners for item in vars(owner).values()):
            if hasattr(item, "__code__") and item.__module__ == module.__name__:
                atheris.instrument_func(item)


def main() -> None:
    import atheris  # not at the top, so that the tests can run the targets without it

    target, corpus, *arguments = sys.argv[1:]
    for number, seed in enumerate(seeds(target)):
        Path(corpus, f"seed-{number}").write_bytes(seed)
    warnings.simplefilter("ignore", ipmpy.FormatWarning)
    if target == "solution":
        names = (f"{solutions.__name__}.{item.name}" for item in iter_modules(solutions.__path__))
        instrument(source, solutions, *map(import_module, names))
        test = read_solution
    else:
        instrument(source, reading, aliases)
        layouts = ("mps", "fixed-mps", "free-mps") if target == "mps" else ("lp",)
        test = partial(read_model, (None, *layouts))
    gc.freeze()  # or each collection walks all of NumPy and SciPy
    atheris.Setup([sys.argv[0], *arguments], test)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
