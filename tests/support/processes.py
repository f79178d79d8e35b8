"""Finds the processes of a command that a test has started, and plants faults in them."""

import os
import textwrap
from contextlib import suppress

import psutil

from tests.support.waiting import wait_for


def children(command, role):
    """`role` is recorder or window."""
    found = []
    for child in psutil.Process(command.pid).children():
        with suppress(psutil.Error):
            if child.cmdline()[-1:] == [role]:
                found.append(child)
    return found


def child(command, role, after=None):
    return wait_for(lambda: [each for each in children(command, role) if each != after])[0]


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def plant(monkeypatch, folder, **code_by_role):
    """Each child of a role runs its code first."""
    folder.mkdir(exist_ok=True)
    parts = [
        f"if sys.orig_argv[-1] == {role!r}:\n{textwrap.indent(code, '    ')}" for role, code in code_by_role.items()
    ]
    (folder / "sitecustomize.py").write_text("\n".join(["import sys", *parts]))
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
