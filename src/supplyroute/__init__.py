"""Supply routing as a service and a command. Its modules are not a public interface."""

from supplyroute import old_names

old_names.install()
