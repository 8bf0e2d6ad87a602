"""The Reconciliation Service API 0.2, as a front on `jobs/`. It needs the `serve` extra."""
