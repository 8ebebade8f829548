"""A result in the terminal and in the workbook."""
