"""What a solve process and its parent say to each other: one tag byte, then JSON or nothing."""

# To the solve process
SOLVE = b"s"  # the kind's name, a newline, the input
CANCEL = b"c"

# From it
STARTED = b"t"  # the time limit in seconds
BEST_SO_FAR = b"b"
RESULT = b"r"
PROBLEM = b"p"
