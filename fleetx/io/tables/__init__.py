"""Reading any sheet or CSV file as people save it. Nothing here knows what the rows mean."""
