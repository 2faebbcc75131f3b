"""The document: proposals, edits, and the file on disk."""

from markertrack.trial.contents import AttachedLog, Contents, ImportedPoints, Settings, Source, Tracking
from markertrack.trial.database import SaveError, is_trial
from markertrack.trial.document import Document, Span
from markertrack.trial.file import TRIAL_NAME, TrialFile
from markertrack.trial.holding import with_the_same_leg
from markertrack.trial.locating import find_video, further_parts, names_a_trial, relink_video, video_of
from markertrack.trial.review import ReviewItem, is_all_tracked, is_signed_off, review_items
from markertrack.trial.synced_log import SyncedLog
