"""Cycles on one machine, through shared memory. All else still goes by message.

The launcher writes on the *board* how many cycles may be run, and each part writes its bundles
there. Compiled code does this, and wakes a process only once all that it waits for is there. So a
cycle costs each part one sleep, and hardly any Python.
"""
