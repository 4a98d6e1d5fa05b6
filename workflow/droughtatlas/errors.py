"""Errors that a user can correct. They are shown as a message, never as a traceback."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike


class InputError(ValueError):
    """An error in a file or a setting: what is wrong, where, and what to do about it.

    `evidence` holds further lines that help to see the error, such as a file's first rows.
    """

    def __init__(
        self,
        cause: str,
        remedy: str,
        *,
        file: str | PathLike[str] | None = None,
        place: str | None = None,
        evidence: Sequence[str] = (),
    ) -> None:
        self.cause, self.remedy, self.file, self.place = cause, remedy, file, place
        self.evidence = evidence
        where = ", ".join(str(part) for part in (file, place) if part)
        self._message = f"{where}: {cause} {remedy}" if where else f"{cause} {remedy}"
        super().__init__("\n".join([self._message, *evidence]))

    def located(
        self, *, file: str | PathLike[str] | None = None, place: str | None = None
    ) -> "InputError":
        """The same error with the file or place that the code which raised it could not know."""
        places = ", ".join(part for part in (place, self.place) if part)
        return InputError(
            self.cause,
            self.remedy,
            file=self.file or file,
            place=places or None,
            evidence=self.evidence,
        )

    def for_terminal(self) -> str:
        """The evidence first, so that the cause and the remedy are the last that a run prints."""
        return "\n".join([*self.evidence, f"Error: {self._message}"])


@contextmanager
def located_at(
    *, file: str | PathLike[str] | None = None, place: str | None = None
) -> Iterator[None]:
    """Give any `InputError` from the block this file or place."""
    try:
        yield
    except InputError as error:
        raise error.located(file=file, place=place) from None
