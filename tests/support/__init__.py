"""Real stores, a faulty proxy and a small web, all on loopback, for tests and benchmarks."""
