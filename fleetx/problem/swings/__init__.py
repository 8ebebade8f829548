"""The SD of each delivery, where demand swings."""
