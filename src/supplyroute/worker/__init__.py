"""Claims jobs and solves them in a process that can be killed."""
