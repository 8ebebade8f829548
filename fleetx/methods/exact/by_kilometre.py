def solve_by_kilometre(*a):
    pass
