"""What `import markertrack` offers: thin, stable wrappers that take paths and give tables."""

from markertrack.api.comparing import compare
from markertrack.api.detecting import Model, classify_patterns, detect, evaluate, load_model, predict_angles, train
from markertrack.api.processing import agree, export_trials, inspect, process, process_batch
from markertrack.api.trial import Trial, open_trial
