"""Problems, plans and their costs: pure data, with no solver and no files."""
