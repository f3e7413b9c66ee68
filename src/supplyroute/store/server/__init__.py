"""Where the server is, how to stay connected to it, and the embedded one."""
