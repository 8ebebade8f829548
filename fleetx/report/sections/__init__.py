"""A file for each topic of a result. `report/contents.py` lists them."""
