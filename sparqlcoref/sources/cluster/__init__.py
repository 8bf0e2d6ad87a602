"""Batches on a Dask cluster. Nothing here is imported unless a job is given one."""
