"""A Lagrangian relaxation of the fleet's capacity in trips, room and hours. It counts driving."""
