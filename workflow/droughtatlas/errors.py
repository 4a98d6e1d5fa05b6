"""Errors that a user can mend. They are shown as a message, never as a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class InputError(ValueError):
    """A fault in a file or a setting: what is wrong, where, and what to do about it."""

    def __init__(
        self,
        cause: str,
        remedy: str,
        *,
        file: str | PathLike[str] | None = None,
        place: str | None = None,
    ) -> None:
        self.cause, self.remedy, self.file, self.place = cause, remedy, file, place
        where = ", ".join(str(part) for part in (file, place) if part)
        super().__init__(f"{where}: {cause} {remedy}" if where else f"{cause} {remedy}")

    def located(
        self, *, file: str | PathLike[str] | None = None, place: str | None = None
    ) -> "InputError":
        """The same error with the file or place that the code which raised it could not know."""
        places = ", ".join(part for part in (place, self.place) if part)
        return InputError(self.cause, self.remedy, file=self.file or file, place=places or None)


@contextmanager
def located_at(
    *, file: str | PathLike[str] | None = None, place: str | None = None
) -> Iterator[None]:
    """Give any `InputError` from the block this file or place."""
    try:
        yield
    except InputError as error:
        raise error.located(file=file, place=place) from None
