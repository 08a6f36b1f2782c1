# SPDX-License-Identifier: MIT
"""OpenEvolve's evaluator in bench-search: one compile, and one simulation.

It is as lean as can be: each worker reads the trace once, and runs candidates
in its own process. It works in the current folder, which has the trace and
peer_cache.so, and it adds each candidate's misses to the file "scored".
"""

import ctypes
import os
import struct
import subprocess
import tempfile
from pathlib import Path

TEMPLATES = Path(__file__).resolve().parent.parent / "templates"
COMPILE = [
    os.environ["BENCH_CLANG"],
    *("-O1", "-w", "-ffp-contract=off", "-fno-math-errno", "-fPIC", "-shared"),
    *("-nostdinc", "-nostdlib", "-D__WHET_POLICY__"),
    *(f"-I{TEMPLATES / name}" for name in ("include", "cache")),
]


class Workload(ctypes.Structure):
    _fields_ = [
        ("objects", ctypes.POINTER(ctypes.c_uint32)),
        ("sizes", ctypes.POINTER(ctypes.c_int64)),
        ("nr_requests", ctypes.c_uint32),
        ("nr_objects", ctypes.c_uint32),
        ("warmup", ctypes.c_uint32),
        ("capacity", ctypes.c_int64),
    ]


def read_workload(warmup: int, end: int, capacity: int) -> Workload:
    records = list(struct.iter_unpack("<IQIq", Path("trace").read_bytes()))[:end]
    numbers: dict[int, int] = {}
    objects = [numbers.setdefault(key, len(numbers)) for _, key, _, _ in records]
    return Workload(
        (ctypes.c_uint32 * end)(*objects),
        (ctypes.c_int64 * end)(*(size for _, _, size, _ in records)),
        end,
        len(numbers),
        warmup,
        capacity,
    )


WORKLOAD = read_workload(*map(int, os.environ["BENCH_TRAINING"].split()))
SIMULATOR = ctypes.CDLL("./peer_cache.so")


def evaluate(program: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/policy.so"
        subprocess.run([*COMPILE, program, "-o", library], check=True)
        score = ctypes.CDLL(library).score
        misses = SIMULATOR.count_misses(ctypes.byref(WORKLOAD), score)
    with open("scored", "a", encoding="ascii") as scored:
        print(misses, file=scored)
    return {"combined_score": 1 - misses / (WORKLOAD.nr_requests - WORKLOAD.warmup)}
