"""How large a study's files may be. Each limit is far above real use, and is checked before the work that it bounds."""

MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**30  # of a workbook or a Parquet file
MAX_ROWS = 20_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 200_000_000
MAX_CELL_CHARACTERS = 10_000_000
MAX_FOLDER_DEPTH = 32
MAX_HEADER_ROW = 100  # counted in rows that hold something


class UnreadableError(Exception):
    """A file or sheet cannot be read. The message gives the cause and the cure, and the caller adds the place."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


def check_extent(rows: int, columns: int) -> None:
    """Refuse a table past the limit on rows, columns or cells."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise UnreadableError(f"The table is over the limit of {limit:,} {what}. Split it over sub-folders.")


def check_file_size(size_bytes: int) -> None:
    """Refuse a file past the limit on size."""
    if size_bytes > MAX_FILE_BYTES:
        raise UnreadableError(f"The file is over the limit of {MAX_FILE_BYTES >> 20:,} MB. Split it over sub-folders.")


def check_unpacked_size(size_bytes: int) -> None:
    """Refuse a compressed file that would unpack past the limit."""
    if size_bytes > MAX_UNPACKED_BYTES:
        raise UnreadableError(
            f"The file unpacks to over the limit of {MAX_UNPACKED_BYTES >> 20:,} MB. Split it over sub-folders."
        )
