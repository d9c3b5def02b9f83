"""The sheets of an xlsx workbook, as rows of the cells that they show."""
