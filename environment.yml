name: fleetx
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15  # The pinned libraries have no wheels for a later one.
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[gurobi,roads,scip,web,workflow]
