"""Supply routing as a service and a command. Its modules are not a public interface."""
