"""Route enumeration: closing a node from a list of all routes that a better plan could use."""
