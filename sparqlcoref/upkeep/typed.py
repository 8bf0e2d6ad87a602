"""The links to this target that an annotated table has, and the decisions typed among them."""

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.formats.answers import cell_of_row, typed_into
from sparqlcoref.formats.new_columns import iris_in_cell
from sparqlcoref.model.terms import Pair
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.files.annotations import LinkColumn
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.targets import holds_most, target_of


def link_column(stores: tuple[Store, Store], scope: Scope | None) -> LinkColumn | None:
    """The one that was written for this target, or else one whose IRIs are mostly the target's."""
    source, store = stores
    columns = source.table.link_columns if isinstance(source, TableStore) else ()
    for column in columns:
        if column.stamp and column.stamp.is_for(target_of(store), scope.classes if scope else None):
            return column
    for column in columns:
        iris = {x for cell in column.cells if not cell.is_edited for x in iris_in_cell(cell.text)}
        if holds_most(iris, store, scope) if iris else not column.stamp:
            return column
    return None


def written_links(column: LinkColumn | None, source: Store) -> set[Pair]:
    """Those that a run has put there."""
    cells = zip(source.rows.iris, column.cells, strict=True) if column and source.rows else ()
    return {(a, b) for a, cell in cells if not cell.is_edited for b in iris_in_cell(cell.text)}


def typed_decisions(
    column: LinkColumn | None, stores: tuple[Store, Store], run: Run
) -> list[Decision]:
    """A typed IRI confirms its pair, and a link that was deleted says that the row has none."""
    rows, found, unread = stores[0].rows, list[Decision](), list[str]()
    if not (column and rows):
        return []
    for iri, (text, is_edited) in zip(rows.iris, column.cells, strict=True):
        targets = (
            iris_in_cell(text, bool(stores[1].rows), run.options.prefixes) if is_edited else []
        )
        answers = [Decision(iri, target, True) for target in targets]
        if is_edited and not text:
            answers = [Decision(iri, "", False)]
        unread += [text] * bool(is_edited and text and not targets)
        cell = cell_of_row(column.title, iri)
        found += (typed_into(cell, one) for one in answers or [Decision("", "", None)])
    if unread:
        run.note(
            f"{len(unread):,} cells of {column.title}, such as '{unread[0]}', hold no IRI. They are left "
            "as they are, and count as no decision."
        )
    return found
