"""The mathematics: data in, data out."""
