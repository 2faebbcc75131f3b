"""Curves, drawn by pyqtgraph: what all plots share, and strides over the gait cycle."""
