"""What a user states: the schema, the calendar, seasons, orders and today's plan."""
