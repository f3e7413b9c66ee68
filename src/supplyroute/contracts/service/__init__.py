"""The service's own records: jobs, batches, worklists, keys and settings."""
