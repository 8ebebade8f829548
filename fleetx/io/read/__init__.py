"""Reading a problem file, and its tables of customers, vehicle types and orders."""
