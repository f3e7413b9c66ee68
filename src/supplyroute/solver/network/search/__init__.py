"""Finds cheap plans, and tidies the best of them."""
