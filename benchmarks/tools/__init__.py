"""What benchmarks and tests share: a launched agent, a desktop, networks and the manual."""
