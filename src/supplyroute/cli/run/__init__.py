"""From the command's files to its output."""
