"""The engine beside other simulators, and beside what memory allows: python -m benchmarks.engine"""
