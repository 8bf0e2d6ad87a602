"""Short ways to ask about Turtle that a test has written, in which `:` is x.example."""

import sparqlcoref

X = "http://x.example/"


def resolve(data, start="a", **options):
    return sparqlcoref.resolve(X + start, data, dereference=False, **options)


def names(links):
    return {link.target.removeprefix(X) for link in links}


def found(data, start="a", **options):
    result = resolve(data, start, **options)
    assert result.complete
    return names(result.accepted)


def clusters(result):
    return {tuple(iri.removeprefix(X) for iri in cluster.members) for cluster in result.clusters}


def interrupt_at(sources):
    """A progress callback that presses Ctrl-C once so many sources are linked."""

    def progress(step, done, total):
        if step == "Linking" and done >= sources:
            raise KeyboardInterrupt

    return progress
