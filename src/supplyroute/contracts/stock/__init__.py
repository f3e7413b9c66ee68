"""Stock targets at supplier hubs, and service parts."""
