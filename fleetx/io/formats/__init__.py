"""The files of fleetx: problems, plans and stored solutions."""
