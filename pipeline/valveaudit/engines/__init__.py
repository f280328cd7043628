"""Where batches run: in this process, or on Dask. Both call the same batch function."""
