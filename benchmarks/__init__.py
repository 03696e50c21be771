"""Timings of estimkit against its peers. Run them with `python3 start.py benchmark`."""
