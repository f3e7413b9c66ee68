"""Routing: its input and result, questions about a plan, and the ledger."""

from supplyroute.old_names import forward

__getattr__ = forward(__name__)
