"""`fleetx open`: a page to work in. All that it knows is in the files of one folder."""
