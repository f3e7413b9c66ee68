"""What the routes of the daily round do between the request and the store."""
