"""What a run needs of the machine: the clock, progress, errors, threads and compiled code."""
