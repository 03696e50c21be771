"""Floor 1: reading users' tables as people save them. It knows no statistics."""

from estimkit.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
