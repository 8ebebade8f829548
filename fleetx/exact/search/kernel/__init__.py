"""The compiled moves of the search, on plain trips and on the shifts of a driver's day."""
