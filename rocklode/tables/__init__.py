"""Users' tables as rows of text with line numbers: CSV, TSV, aligned text, xlsx, xls and AGS4."""

from rocklode.tables.headings import split_unit as split_unit
from rocklode.tables.reader import read_rows as read_rows
from rocklode.tables.reader import read_sheets as read_sheets
from rocklode.tables.reading import Reading as Reading
from rocklode.tables.sheet import Row as Row
from rocklode.tables.sheet import Sheet as Sheet
