"""Writing plans and solutions, and reading them back."""
