"""Runs Graphviz in a process of its own, since nothing can interrupt a layout from inside."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module

from sbo_sat.errors import CheckError
from sbo_sat.support.budget import Budget
from sbo_sat.support.extras import require
from sbo_sat.support.interpreter import can_start_python

_PNG = {"dpi": "150", "size": "40,40"}
_PROGRAM = f"""
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
if sys.argv[1] == "png":
    graph.graph_attr.update({_PNG})
sys.stdout.buffer.write(graph.draw(format=sys.argv[1], prog="dot"))
"""


def laid_out(dot: str, form: str, budget: Budget) -> bytes:
    require("pygraphviz", "drawing")
    if not can_start_python():
        return budget.run_within(lambda: _laid_out_here(dot, form), "laying out the picture")
    pipe, command = subprocess.PIPE, [sys.executable, "-P", "-c", _PROGRAM, form]
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process,
        ThreadPoolExecutor(1) as pool,
    ):
        talk = pool.submit(process.communicate, dot.encode())
        try:
            while not wait([talk], 0.02).done:
                budget.check("laying out the picture")
        finally:
            process.kill()
    output, errors = talk.result()
    if process.returncode:
        raise CheckError(f"Graphviz failed: {errors.decode(errors='replace').strip()[-300:]}")
    return output


def _laid_out_here(dot: str, form: str) -> bytes:
    graph = import_module("pygraphviz").AGraph(string=dot)
    graph.graph_attr.update(_PNG if form == "png" else {})
    return bytes(graph.draw(format=form, prog="dot"))
