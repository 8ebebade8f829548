#!/usr/bin/env bash
python -m pip install --constraint constraints.txt --editable ".[gurobi,scip]" || exit
# CPLEX has no wheel for some platforms. A study that needs it then says so.
python -m pip install --constraint constraints.txt cplex || true
