"""Many videos at once, on this computer's cores or on a Dask cluster."""

from markertrack.batch.jobs import Outcome
from markertrack.batch.running import run_batch
from markertrack.batch.table import TABLE_NAME, find_trials
