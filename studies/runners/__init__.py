"""Where a study's runs are made: in this process, in others, or on a Dask cluster."""
