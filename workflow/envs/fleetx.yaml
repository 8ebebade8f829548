# Snakemake builds from a copy of this file in another folder, where pip would not find the
# project. So the script beside it installs that.
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - pip
