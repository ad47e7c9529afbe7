"""`python tests/plans.py` records which kernels each kind of model calls, in plans.json.

Run it after adding a kernel, or changing the types that one takes. It compiles them all.
"""

import json
import os
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from numba import types
from numba.core import event

from workbench.chart.ahead.plans import PLANS_FILE
from workbench.chart.kernel_cache import KernelCache
from workbench.models.model_file import model_bytes, model_from_bytes
from workbench.models.trained import kernel_plans
from workbench.variants.strings import parse_variant

sys.path.append(str(Path(__file__).parent / "models"))
from test_contract import EVERY_KIND, dev, model_of, parses, variant_of


def name_of(thing):
    return f"{thing.__module__.removeprefix('workbench.')}:{thing.__name__}"


def described(numba_type):
    """A record is a tuple of its class and its fields."""
    if isinstance(numba_type, types.BaseTuple):
        record = getattr(numba_type, "instance_class", None)
        return (name_of(record) if record else "", *map(described, numba_type))
    if isinstance(numba_type, types.Literal):
        return f"= {json.dumps(numba_type.literal_value)}"
    if isinstance(numba_type, types.Array):
        flags = "" if numba_type.mutable else " readonly"
        return f"{numba_type.dtype} {numba_type.ndim} {numba_type.layout}{flags}"
    return str(numba_type)


class Calls(event.Listener):
    """The kernels that Python calls are listed under None, and the others under their caller."""

    def __init__(self):
        self.of = defaultdict(list)
        self.compiling = [None]
        load = KernelCache.load_overload

        def load_overload(cache, signature, context):
            self.latest = (name_of(cache._function), tuple(map(described, signature)))
            self.of[self.compiling[-1]].append(self.latest)
            return load(cache, signature, context)

        KernelCache.load_overload = load_overload
        event.register("numba:compile", self)

    def on_start(self, started):
        is_kernel = isinstance(started.data["dispatcher"]._cache, KernelCache)
        self.compiling.append(self.latest if is_kernel else self.compiling[-1])

    def on_end(self, ended):
        self.compiling.pop()


def recorded(kind, content):
    """It trains the kind's model, or parses with the given one, in a process without kernels."""
    from workbench.chart.ahead.forecast import FORECAST

    FORECAST.name_of = lambda *_: None
    calls = Calls()
    if content:
        parses(model_from_bytes(content, kind), dev())
    return calls.of, content or model_bytes(model_of(kind))


class Names(dict):
    def of(self, thing, stem):
        taken = sum(name.split()[0] == stem for name in self.values())
        return self.setdefault(thing, f"{stem} {taken + 1}" if taken else stem)


def written(plans, callees):
    records, kernels = Names(), Names()

    def type_text(each):
        if isinstance(each, str):
            return each
        fields = (each[0], *map(type_text, each[1:]))
        return records.of(fields, each[0].partition(":")[2] or "tuple")

    def name(kernel):
        return kernels.of(kernel, ".".join(kernel[0].replace(":", ".").split(".")[-2:]))

    parts = {"plans": {plan: list(map(name, own)) for plan, own in plans.items() if own}}
    parts["kernels"] = {
        own: [kernel[0], list(map(type_text, kernel[1])), list(map(name, callees[kernel]))]
        for kernel, own in kernels.items()
    }
    parts["records"] = {own: fields for fields, own in records.items()}
    sections = [
        f'"{title}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in part.items()) + "\n}"
        for title, part in parts.items()
    ]
    return "{\n" + ",\n".join(sections) + "\n}\n"


def main():
    callees = defaultdict(list)
    plans = {}

    def with_callees(kernels):
        found = [each for k in kernels for each in (*with_callees(callees[k]), k)]
        return list(dict.fromkeys(found))

    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for kind in [each for each in EVERY_KIND if each != "combination"]:
            content = None
            for stage in ("train", "parse"):
                calls, content = pool.submit(recorded, kind, content).result()
                callees.update({caller: own for caller, own in calls.items() if caller})
                *of_base, own = kernel_plans(parse_variant(variant_of(kind)), stage)
                known = [kernel for plan in of_base for kernel in plans[plan]]
                plans[own] = with_callees(each for each in calls[None] if each not in known)
                print(f"{own}: {len(plans[own])} kernels", flush=True)
    PLANS_FILE.write_text(written(plans, callees), "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = sys.argv[1] if sys.argv[1:] else folder
        main()
