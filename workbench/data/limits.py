"""How much a file may hold. Past these limits, reading stops with a message."""

MAX_FILE_BYTES = 250_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_COMPOUNDS = 10_000
MAX_LINE_LENGTH = 100_000
MAX_HEADER_LENGTH = 200
MAX_TITLE_LINES = 200  # the header must stand within so many filled lines of the top
MAX_XML_BYTES = 50_000_000
MAX_XML_ELEMENTS = 1_000_000
MAX_XML_DEPTH = 50
MAX_XLSX_BYTES = 250_000_000  # when unpacked
MAX_XLSX_CELLS = 20_000_000  # in one sheet, with the empty ones among them
