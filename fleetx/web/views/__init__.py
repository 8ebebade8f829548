"""What the page shows: a file for each step, and the forms and state that they share."""
