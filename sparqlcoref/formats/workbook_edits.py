"""Putting cells into one sheet of an .xlsx file, and leaving every other part of it as it is.

openpyxl would write the file anew, without its charts and pictures, and with either the formulas or their
saved values. The parts are those of ECMA-376, part 1, chapter 18.
"""

import io
import posixpath
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, fromstring, tostring
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.utils import column_index_from_string, get_column_letter
from openpyxl.worksheet.cell_range import CellRange

from sparqlcoref.formats.new_columns import Cell, in_xml, no_formula

WIDTH = 24  # Of a new column, in characters.
_WORKBOOK, _STYLES = "xl/workbook.xml", "xl/styles.xml"


class _Part:
    """An XML file whose names stay as they are written, since Excel's markup refers to its prefixes."""

    def __init__(self, data: bytes) -> None:
        builder, parser = TreeBuilder(), expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
        parser.CharacterDataHandler = builder.data
        parser.Parse(data, True)
        self.root = builder.close()
        self.prefix = self.root.tag[: self.root.tag.find(":") + 1]

    def all(self, name: str, within: Element | None = None) -> list[Element]:
        return list((self.root if within is None else within).iter(self.prefix + name))

    def add(self, parent: Element, name: str, /, **attributes: str) -> Element:
        return SubElement(parent, self.prefix + name, attributes)

    def __bytes__(self) -> bytes:
        # A bare carriage return would be read as a line feed.
        written: bytes = tostring(self.root, "utf-8", xml_declaration=True)
        return written.replace(b"\r", b"&#13;")


class Workbook:
    """Rows and columns count from 1."""

    def __init__(self, data: bytes, title: str) -> None:
        self._archive = ZipFile(io.BytesIO(data))
        self._parts: dict[str, _Part] = {}
        sheet = next(x for x in self._part(_WORKBOOK).all("sheet") if x.get("name") == title)
        wanted = next(value for name, value in sheet.items() if name.endswith(":id"))
        self._name = next(name for key, _, name in self._related(_WORKBOOK) if key == wanted)
        self._sheet = self._part(self._name)
        self._rows = dict(_numbered(self._sheet.all("row")))
        self._quoting: str | None = None

    @property
    def last_formula(self) -> int:
        """Its column. One with no saved value was read as an empty cell."""
        cells = (one for row in self._rows.values() for one in _numbered(row))
        return max(
            (n for n, cell in cells if cell.find(f"{self._sheet.prefix}f") is not None), default=0
        )

    def put(self, number: int, values: Mapping[int, Cell], like: int | None = None) -> None:
        """The cells get the format of the one in the column `like`. A formula is the user's, and stays."""
        row, sheet = self._rows[number], self._sheet
        cells = dict(_numbered(row))
        for column, value in values.items():
            cell = cells.setdefault(column, Element(f"{sheet.prefix}c"))
            if sheet.all("f", cell):
                continue
            style = cells.get(like or column, cell).get("s")
            if no_formula(value) != value:  # Or editing the cell would turn it into one.
                style = self._quoting_style()
            cell.clear()
            cell.attrib |= {"s": style} if style else {}
            if not isinstance(value, str):
                sheet.add(cell, "v").text = repr(value)
            elif value:
                cell.set("t", "inlineStr")
                sheet.add(sheet.add(cell, "is"), "t", **{"xml:space": "preserve"}).text = in_xml(
                    value
                )
        for column, cell in cells.items():
            cell.set("r", f"{get_column_letter(column)}{number}")
        row[:] = [
            *(cells[n] for n in sorted(cells)),
            *(x for x in row if x.tag != f"{sheet.prefix}c"),
        ]
        row.attrib.pop("spans", None)

    def extend(self, added: range, header: int | None, titles: Mapping[int, Cell]) -> None:
        """Show the new columns. Sorting moves only those within a filter or a table, so these grow."""
        sheet = self._sheet
        for dimension in sheet.all("dimension"):
            corner = CellRange(min_col=added[-1], min_row=1, max_col=added[-1], max_row=1)
            dimension.set("ref", CellRange(dimension.attrib["ref"]).union(corner).coord)
        if not sheet.all("cols"):
            sheet.root.insert(
                list(sheet.root).index(sheet.all("sheetData")[0]), Element(f"{sheet.prefix}cols")
            )
        columns = sheet.all("cols")[0]
        columns[:] = [one for one in columns if int(one.attrib["min"]) < added.start]
        # They may be hidden or formatted as a range that overlaps the new ones.
        for one in columns:
            one.set("max", str(min(int(one.attrib["max"]), added.start - 1)))
        sheet.add(
            columns,
            "col",
            min=str(added.start),
            max=str(added[-1]),
            width=str(WIDTH),
            customWidth="1",
        )

        def widened(area: Element) -> bool:
            cells = CellRange(area.get("ref") or "A1")
            if is_ours := (cells.min_row, cells.max_col) == (header, added.start - 1):
                cells.max_col = added[-1]
                area.set("ref", cells.coord)
            return is_ours

        for area in sheet.all("autoFilter"):
            widened(area)
        for table in (
            self._part(name) for _, kind, name in self._related(self._name) if kind == "table"
        ):
            if widened(table.root):
                for area in table.all("autoFilter"):
                    widened(area)
                (listed,) = table.all("tableColumns")
                for number, column in enumerate(
                    added, max(int(x.attrib["id"]) for x in listed) + 1
                ):
                    table.add(listed, "tableColumn", id=str(number), name=str(titles[column]))
                listed.set("count", str(len(listed)))

    def __bytes__(self) -> bytes:
        for settings in self._part(_WORKBOOK).all("calcPr"):  # A formula may read the cells.
            settings.set("fullCalcOnLoad", "1")
        with ZipFile(out := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
            for name in self._archive.namelist():
                archive.writestr(
                    name,
                    bytes(self._parts[name]) if name in self._parts else self._archive.read(name),
                )
        return out.getvalue()

    def _part(self, name: str) -> _Part:
        if name not in self._parts:
            self._parts[name] = _Part(self._archive.read(name))
        return self._parts[name]

    def _related(self, name: str) -> Iterator[tuple[str, str, str]]:
        """The id, the kind and the name of each part that this one refers to."""
        folder, file = posixpath.split(name)
        if (listing := f"{folder}/_rels/{file}.rels") in self._archive.namelist():
            for one in fromstring(self._archive.read(listing)):
                target = posixpath.normpath(posixpath.join("/", folder, one.attrib["Target"]))
                yield one.attrib["Id"], one.attrib["Type"].rpartition("/")[2], target.lstrip("/")

    def _quoting_style(self) -> str | None:
        if self._quoting is None and _STYLES in self._archive.namelist():
            styles = self._part(_STYLES)
            for formats in styles.all("cellXfs"):
                self._quoting = str(len(formats))
                styles.add(
                    formats,
                    "xf",
                    numFmtId="0",
                    fontId="0",
                    fillId="0",
                    borderId="0",
                    quotePrefix="1",
                )
                formats.set("count", str(len(formats)))
        return self._quoting


def _numbered(elements: Iterable[Element]) -> Iterator[tuple[int, Element]]:
    """Rows, or a row's cells, by their places. One that does not say follows the one before it."""
    number = 0
    for one in elements:
        if one.tag.rpartition(":")[2] in ("row", "c"):
            letters = (place := one.get("r", "")).rstrip("0123456789")
            number = column_index_from_string(letters) if letters else int(place or number + 1)
            yield number, one
