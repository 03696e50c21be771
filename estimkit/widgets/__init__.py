"""Floor 5: live panels for JupyterLab. Each keeps its own state, and saves a static view for readers with no kernel."""

from estimkit.widgets.algebra import HypothesisBox, MatrixEditor, Sizes
from estimkit.widgets.data import DataExplorer
from estimkit.widgets.editor import IncidenceEditor, Live
from estimkit.widgets.processes import GraphExplorer, Stepper
from estimkit.widgets.sums import CellMeansExplorer, SumsExplorer

__all__ = [
    "CellMeansExplorer",
    "DataExplorer",
    "GraphExplorer",
    "HypothesisBox",
    "IncidenceEditor",
    "Live",
    "MatrixEditor",
    "Sizes",
    "Stepper",
    "SumsExplorer",
]
