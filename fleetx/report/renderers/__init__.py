"""Showing sections in the terminal, as a page and as a workbook. No renderer knows any topic."""
