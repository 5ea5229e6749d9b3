"""A study's folder. Rows are appended in the order of the runs, so their count says where to resume."""

import csv
import json
import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from filelock import FileLock, SoftFileLock, Timeout

from sbo_sat.errors import InputError
from sbo_sat.experiments.study import GeneratorGrid, Study
from sbo_sat.experiments.worker import Finished
from sbo_sat.formats import save
from sbo_sat.support.files import sync, write_atomically
from sbo_sat.support.spreadsheets import guarded

FORMAT = 1
_FIRST = ("format", "version", "study", "run", "model", "seed")
_REST = (
    *(
        "states",
        "transitions",
        "controllable_share",
        "observable_share",
        "notion",
        "k",
        "method",
        "objective",
    ),
    *("time_limit", "max_nodes", "memory_limit", "status", "cuts", "cost", "lower_bound"),
    *("kept_states", "kept_transitions", "seconds", "witness", "note", "disabled"),
)
_LONG_SET = re.compile(r',"\[\["".*""\]\]"$')
_USERS_TEXT = ("study", "model", "note")


class Store:
    def __init__(self, folder: Path, study: Study) -> None:
        self.folder, self.results, self.count = folder, folder / "results.csv", 0
        self._study = study
        knobs = study.models.knobs if isinstance(study.models, GeneratorGrid) else ()
        self._columns = [*_FIRST, *(f"knob_{knob}" for knob in knobs), *_REST]
        self._file: TextIO
        self._synced = time.monotonic()

    @contextmanager
    def opened(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with _locked(self.folder):
                self._claim()
                self._recover()
                with open(self.results, "a", encoding="utf-8", newline="") as self._file:
                    yield
        except OSError as error:
            raise InputError(f"{self.folder}: cannot keep results there: {error.strerror or error}") from None

    def append(self, finished: Finished) -> None:
        row = finished.row | {"format": FORMAT, "study": self._study.name}
        if finished.witness:  # first, so that no row names a file that is not there
            row["witness"] = name = f"gave-up/run-{row['run']}.json"
            (self.folder / name).parent.mkdir(exist_ok=True)
            save(finished.witness, self.folder / name)
        for column in _USERS_TEXT:  # a row is one line, so a torn one is easy to tell
            row[column] = guarded(" ".join(str(row.get(column) or "").splitlines()))
        csv.DictWriter(self._file, self._columns, lineterminator="\n").writerow(row)
        self._file.flush()
        self.count += 1
        if time.monotonic() > self._synced + 1:
            sync(self._file.fileno())
            self._synced = time.monotonic()

    def rows(self) -> Iterator[dict[str, str]]:
        with open(self.results, encoding="utf-8", newline="") as file:
            next(file)
            yield from (dict(zip(self._columns, self._cells(line), strict=True)) for line in file)

    def _cells(self, line: str) -> list[str]:
        """The cells of a line, less a set of transitions in the last: it can be longer than `csv` reads."""
        return next(csv.reader([_LONG_SET.sub(",", line.rstrip("\n"))]))

    def _claim(self) -> None:
        record, identity = self.folder / "study.json", {"format": FORMAT} | self._study.identity()
        if not record.exists():
            if self.results.exists():
                raise InputError(f"{self.folder}: it holds results but no study.json; choose another folder")
            write_atomically(record, json.dumps(identity, indent=1) + "\n")
        try:
            stored = dict(json.loads(record.read_bytes()))
        except (ValueError, TypeError) as error:
            raise InputError(f"{record}: it is damaged: {error}") from None
        if differing := [key for key in identity if stored.get(key) != identity[key]]:
            raise InputError(
                f"{self.folder}: it holds a different study (by {', '.join(differing)}); use another folder"
            )

    def _recover(self) -> None:
        """Count the whole rows, and drop a last one that a kill cut short."""
        header = ",".join(self._columns) + "\n"
        if not self.results.exists():
            write_atomically(self.results, header)
        with open(self.results, "r+b") as file:
            if file.readline() != header.encode():
                raise InputError(
                    f"{self.results}: line 1: the header was changed, so the study cannot resume"
                )
            whole = file.tell()
            for line in file:
                if not line.endswith(b"\n"):
                    break
                cells = self._cells(line.decode(errors="replace"))
                if len(cells) != len(self._columns) or cells[_FIRST.index("run")] != str(self.count):
                    raise InputError(
                        f"{self.results}: line {self.count + 2}: expected run {self.count}; was it edited?"
                    )
                self.count += 1
                whole += len(line)
            file.truncate(whole)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep other processes out of the folder, where its file system has locks."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        stale = f" (if none is, delete {lock.lock_file})" if isinstance(lock, SoftFileLock) else ""
        raise InputError(f"{folder}: another process is running a study there{stale}") from None
    except (OSError, NotImplementedError):
        logging.getLogger("sbo_sat").warning(
            "%s cannot be locked, so run only one study there at a time", folder
        )
    try:
        yield
    finally:
        lock.release()
