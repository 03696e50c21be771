"""Floor 5: live panels for JupyterLab. Each keeps its own state, and saves a static view for readers with no kernel."""

from estimkit.widgets.cell_means import CellMeansExplorer
from estimkit.widgets.data import DataExplorer
from estimkit.widgets.editor import IncidenceEditor
from estimkit.widgets.hypothesis import HypothesisBox
from estimkit.widgets.live import Live, Sizes
from estimkit.widgets.matrix import MatrixEditor
from estimkit.widgets.processes import GraphExplorer, Stepper
from estimkit.widgets.sums import SumsExplorer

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
