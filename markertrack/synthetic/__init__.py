"""A generated walker and its shoe log, for the demo and the tests. Nothing here is measured."""

from markertrack.synthetic.shoe import write_shoe_log
from markertrack.synthetic.walk import Walk, make_walk, write_track_table
