"""Folds for training and testing that never split a subject."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from markertrack.errors import InputError
from markertrack.formats.task import Task


def deal_folds(tasks: Iterable[Task], count: int) -> list[int]:
    """Each trial's fold, from 1. The folds get about as many strides each, whatever order the trials come in."""
    subjects = []
    strides: Counter[str] = Counter()
    for task in tasks:
        subjects.append(_subject(task))
        strides[subjects[-1]] += sum(
            len(leg.reviewed_strides if leg.reviewed_only else leg.document.strides) for leg in task.legs
        )
    with_strides = len(+strides)
    if not 2 <= count <= with_strides:
        raise InputError(
            f"⟦folds⟧ is {count}, and the trials have strides of {with_strides} subject{'s' * (with_strides != 1)}. "
            "Give at least 2 folds, and no more than there are subjects."
        )
    filled = dict.fromkeys(range(1, count + 1), 0)
    fold_of = {}
    for subject in sorted(strides, key=lambda subject: (-strides[subject], subject)):
        fold_of[subject] = min(filled, key=filled.__getitem__)
        filled[fold_of[subject]] += strides[subject]
    return [fold_of[subject] for subject in subjects]


def _subject(task: Task) -> str:
    """`P01` and `p01 ` are one person."""
    subject = "".join(unicodedata.normalize("NFKC", task.document.settings.subject).casefold().split())
    if not subject:
        raise InputError(
            f"{task.path} names no subject, so one person could end up in two folds. Set its subject with ⟦subject⟧."
        )
    return subject
