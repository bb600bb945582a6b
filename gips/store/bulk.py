"""Reading a large book straight into arrays, three times as fast as sqlite3 can, through the ADBC driver.

The driver has its own copy of SQLite, which knows nothing of the locks that sqlite3 takes. Two rules make that safe.
It takes no locks and never writes: it reads only while a transaction of sqlite3 keeps those tables as they are. And as
POSIX drops all of a process's locks on a file when any handle to it is closed, its handles close last.
"""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

if TYPE_CHECKING:
    from adbc_driver_manager import AdbcConnection

LARGE_BOOK_BYTES = 20_000_000
ROWS_PER_BATCH = 1 << 18
ARROW_TYPES = {"i8": (pa.int64(),), "f8": (pa.int64(), pa.float64()), "O": (pa.string(),)}


def address(path: Path, options: str) -> str:
    """The URI by which SQLite opens a file. It takes a UNC path only with no host before it."""
    uri = path.absolute().as_uri()
    return f"{uri if uri.startswith('file:///') else uri.replace('file://', 'file:////')}?{options}"


class _Handles:
    """The driver's open files, and how many in this process need them to stay open."""

    def __init__(self) -> None:
        self._mutex, self._open, self._holders = threading.Lock(), ExitStack(), 0

    def connect(self, path: Path) -> "AdbcConnection":
        import adbc_driver_sqlite
        from adbc_driver_manager import AdbcConnection

        with self._mutex:
            database = self._open.enter_context(adbc_driver_sqlite.connect(address(path, "mode=ro&immutable=1")))
            connection = AdbcConnection(database)
            self._open.enter_context(connection)
            return connection

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """To be put around the whole life of each connection of sqlite3 to a book, and around each read."""
        with self._mutex:
            self._holders += 1
        try:
            yield
        finally:
            with self._mutex:
                self._holders -= 1
                if not self._holders:
                    self._open.close()


HANDLES = _Handles()


class BulkReader:
    """Serves one transaction, for the tables that it has not written to. Each reading thread gets a handle."""

    def __init__(self, path: Path) -> None:
        self._path, self._idle = path, list["AdbcConnection"]()

    @cached_property
    def _is_large(self) -> bool:
        return self._path.stat().st_size >= LARGE_BOOK_BYTES

    @contextmanager
    def _connection(self) -> Iterator["AdbcConnection"]:
        with HANDLES.kept_open():  # Ctrl-C can end the transaction while another thread is still reading
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = HANDLES.connect(self._path)
            try:
                yield connection
            finally:
                self._idle.append(connection)

    def arrays(self, sql: str, parameters: Sequence[Any], dtypes: Mapping[str, str]) -> dict[str, NDArray[Any]] | None:
        """None where sqlite3 should read instead: a small book, a cell of another type, or any fault."""
        if not self._is_large:
            return None
        from adbc_driver_manager import AdbcStatement, Error

        try:
            with self._connection() as connection, AdbcStatement(connection) as statement:
                statement.set_options(**{"adbc.sqlite.query.batch_rows": str(ROWS_PER_BATCH)})
                statement.set_sql_query(sql)
                if parameters:
                    statement.bind(pa.record_batch([[value] for value in parameters], [""] * len(parameters)))
                table = pa.RecordBatchReader.from_stream(statement.execute_query()[0]).read_all()
            return {name: _array(cells, dtypes[name]) for name, cells in zip(dtypes, table.columns, strict=True)}
        except (Error, pa.ArrowException, OSError, OverflowError, TypeError, UnicodeError):
            return None


def _array(cells: pa.ChunkedArray, dtype: str) -> NDArray[Any]:
    """The driver infers a column's type from its cells, and takes one that is wholly empty for whole numbers."""
    if dtype != "i8" and cells.null_count == len(cells):
        return np.full(len(cells), None if dtype == "O" else np.nan)
    if cells.type not in ARROW_TYPES[dtype] or (dtype == "i8" and cells.null_count):
        raise TypeError(cells.type)
    if dtype == "O":
        return _texts(cells.combine_chunks())
    return np.array(cells.to_numpy(), dtype)


def _texts(cells: pa.StringArray) -> NDArray[Any]:
    """A column of results has few distinct texts, so each becomes a Python string only once."""
    coded = cells.dictionary_encode(null_encoding="encode")
    places: NDArray[np.int32] = coded.indices.to_numpy()
    return np.array(coded.dictionary.to_pylist(), object)[places]
