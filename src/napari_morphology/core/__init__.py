"""The input contract, elements, the catalog of operations, threads and progress."""
