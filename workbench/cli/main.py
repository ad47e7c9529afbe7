"""The `workbench` command: its subcommands, and how their failures reach the user."""

import functools
import io
import logging
import os
import sys
from collections.abc import Callable
from itertools import chain
from types import ModuleType
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from workbench.cli import (
    ablate,
    agree,
    chart,
    combine,
    compare,
    doubts,
    draw,
    errors,
    eval,
    evalb,
    explain,
    extract,
    fetch,
    generate,
    grammar,
    heads,
    parse,
    reestimate,
    rewrite,
    search,
    stats,
    surprisal,
    transform,
    tune,
    variants,
)
from workbench.cli.out_of_memory import is_out_of_memory, out_of_memory_message
from workbench.inputs import watching_inputs
from workbench.problems import UsageError, WorkbenchError, notices
from workbench.version import __version__

COMMANDS = {
    "Compare grammars and parsers": (ablate, tune, variants),
    "Train a model, and parse": (extract, parse, combine),
    "Score parses, and find what is wrong": (eval, evalb, compare, errors, explain),
    "Look inside a grammar": (grammar, chart, generate, surprisal, reestimate),
    "Work with a treebank": (fetch, stats, search, draw, transform, heads),
    "Correct a treebank": (agree, doubts, rewrite),
}


def _name_of(module: ModuleType) -> str:
    return module.__name__.rpartition(".")[2]


class _ByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for task, modules in COMMANDS.items():
            with formatter.section(task):
                rows = [(_name_of(each), each.run.__doc__.partition("\n")[0]) for each in modules]
                formatter.write_dl([(name.ljust(10), summary) for name, summary in rows])


app = typer.Typer(
    cls=_ByTask,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help"], "max_content_width": 100},
)


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, because a progress bar puts its own stream there.
        print(f"note: {record.getMessage()}", file=sys.stderr)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"treebank-workbench {__version__}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """From a treebank to a comparison of grammars. Try `workbench ablate`."""
    notices.handlers = [_ToStandardError()]


def _fail(message: object, status: int) -> typer.Exit:
    print(f"error: {message}", file=sys.stderr)
    return typer.Exit(status)


def _discard_output() -> None:
    """Without this, Python would complain at exit about what it still could not write."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _system_error_message(error: OSError) -> str:
    if error.strerror is None:  # a library's own, and not the system's
        return str(error).partition("\n")[0]
    return f"{error.filename or 'output'}: {error.strerror}"


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**options: Any) -> None:
        try:
            with watching_inputs():
                command(**options)
            sys.stdout.flush()
        except WorkbenchError as error:
            raise _fail(error, 2 if isinstance(error, UsageError) else 1) from error
        except BrokenPipeError:
            _discard_output()
        except KeyboardInterrupt as error:
            raise _fail("interrupted", 130) from error
        except Exception as error:
            if is_out_of_memory(error):
                raise _fail(out_of_memory_message(), 1) from error
            if not isinstance(error, OSError):
                raise
            _discard_output()
            raise _fail(_system_error_message(error), 1) from error

    return run


for module in chain.from_iterable(COMMANDS.values()):
    context = getattr(module, "CONTEXT", None)
    app.command(_name_of(module), context_settings=context)(_guarded(module.run))


def main() -> None:
    # The few matrix products are small, and idle BLAS threads spin on the parser's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(newline="\n")  # on Windows too: CoNLL-U allows no other line end
    app(prog_name="workbench")
