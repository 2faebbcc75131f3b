"""Gait phase detectors: training, evaluation, model files, and running them on a log or live."""

from markertrack.detectors.c_header import write_c_header
from markertrack.detectors.catalogue import DETECTORS
from markertrack.detectors.detection import Detection, detect
from markertrack.detectors.learning.evaluation import evaluate
from markertrack.detectors.learning.figure import check_figure_path, draw_evaluation
from markertrack.detectors.learning.logged import evaluate_column
from markertrack.detectors.learning.training import train
from markertrack.detectors.model import Model, load_model, save_model
from markertrack.detectors.networks.angle_prediction import AnglePrediction, predict_angles
from markertrack.detectors.networks.figures import draw_angle_prediction, draw_patterns
from markertrack.detectors.networks.patterns import classify_patterns
from markertrack.detectors.running import LiveDetector
