"""Results for people, as text and as charts."""
