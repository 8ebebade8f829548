"""What any method needs before and after it, where a problem has seasons or places."""
