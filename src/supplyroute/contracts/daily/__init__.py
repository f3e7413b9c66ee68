"""What connects one morning to the next: outlooks, the network, changes, choices and the carrier."""
