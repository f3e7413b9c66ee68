"""What routing and allocation share: sites, transport, tracking and results."""
