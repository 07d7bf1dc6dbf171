"""Errors whose message is one sentence, fit to show without a traceback."""


class EcgError(Exception):
    """Something that the user can put right. The message names the cause and the remedy."""


class DataError(EcgError):
    """A data file is missing or damaged, or could not be fetched."""


class RecordingError(EcgError):
    """A recording cannot be read, or can be read in more than one way."""


class UnreachableError(DataError):
    """The source of the data does not answer, or does not hold the database at all."""
