"""The errors that stdsearch raises on purpose. Their messages are written for the user."""


class StdsearchError(Exception):
    """Something failed, and the message says where, why and what to do."""


class UsageError(StdsearchError):
    """An argument or a setting makes no sense."""


class NotAllowedError(StdsearchError):
    """A key does not reach this far."""


class InputError(StdsearchError):
    """A file cannot be read as what it should be."""

    def __init__(self, file: str, cause: str, place: str | None = None) -> None:
        super().__init__(file, cause, place)
        self.file, self.cause, self.place = file, cause, place

    def __str__(self) -> str:
        return f"{self.file}, {self.place}: {self.cause}" if self.place else f"{self.file}: {self.cause}"


class LanguageError(StdsearchError):
    """Text is in a language other than Japanese or English, or cannot be pronounced."""


class StoreError(StdsearchError):
    """A store cannot be opened, read or written."""


class UnavailableError(StoreError):
    """A server is down or busy. The same call may succeed later."""


class DamagedError(StoreError):
    """Stored bytes are not what was written."""

    @classmethod
    def of(cls, store: object, cause: object) -> "DamagedError":
        return cls(
            f"{store} is damaged ({cause}). Restore a backup, or save what is left with "
            "`stdsearch check --rebuild NEW_STORE`."
        )
