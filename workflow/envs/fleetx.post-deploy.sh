#!/usr/bin/env bash
python -m pip install --constraint constraints.txt --editable ".[gurobi]"
