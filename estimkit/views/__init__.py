"""Floor 5: results as text, HTML, LaTeX, tables and pictures.

A result is first described as a few blocks (`descriptions`), and each output form then has only those blocks to
write. That is also the one place where users' text is escaped.
"""
