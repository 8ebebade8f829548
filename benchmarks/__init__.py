"""Speed and quality measurements. They are no part of the package: run `python -m benchmarks`."""
