"""The errors that reach a caller. Each message says what happened, where, and what to try."""


class SparqlCorefError(Exception):
    """A job failed. The command exits with status 1."""


class UsageError(SparqlCorefError, ValueError):
    """An argument makes no sense. The command exits with status 2."""


class InputError(SparqlCorefError):
    """A file cannot be read or written."""


class EndpointError(SparqlCorefError):
    """An endpoint cannot be used, or no longer."""


class BudgetError(EndpointError):
    """The run has used up the requests or the time that it was given."""


class ClusterError(EndpointError):
    """A Dask cluster cannot be used, or no longer."""


class DataError(SparqlCorefError):
    """The data does not hold what the job needs: the IRI, the class or enough examples."""
