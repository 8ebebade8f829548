"""The linopy formulation, and the live solver copy that masks act on."""
