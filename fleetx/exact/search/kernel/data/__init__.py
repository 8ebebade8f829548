"""The records of an `Instance`: what the kernel knows of a problem, one subject to a file."""
