"""Routing: its input and result, questions about a plan, and the ledger."""
