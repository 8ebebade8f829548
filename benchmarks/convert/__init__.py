"""Turn published routing instances into problem files."""
