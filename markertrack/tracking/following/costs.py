"""Every cost that decides between spots, on one scale: negative log likelihood, so 2 is two sigmas off.

A marker's spot costs its motion, its looks and its fit to the body. The cheapest pose wins.
"""

import math

UNSEEN = 9.0  # calling a marker hidden: a spot that costs more is never taken
CLEAR_MARGIN = 1.5  # a rival pose this close leaves the markers on which the two differ unseen
LOOKALIKE = 0.4  # looks that cost less cannot be told from the marker's own
OBVIOUS = 1.0  # a lone spot that costs less is taken whatever it lies on
EASY = 4.0  # a nearest spot that costs less needs no wider look
FITS_BODY = 3.0  # a rival that costs less at a hidden marker's place may be that marker
NO_DISC = 2.5  # a round patch whose size, colour and edge cost more is not the marker
OUTLINE_ONLY = 0.7  # a disc that does not stand out from all that is round it
WHOLE_STRANGE = 0.5  # the share of its backing's cost that a whole disc pays, unless the hip has a double
OFF_BODY = 12.0  # a spot that costs more there is no part of the leg

HIDDEN_LEAST, HIDDEN_PER_S, HIDDEN_MOST = 1.0, 10.0, 3.0  # a hidden marker's forecast grows vague
DECOY = 6.0  # a spot that is known to stand still, or to be a rival
NEARER_RIVAL = 4.0  # a spot that continues a rival's path better than the marker's
ANYWHERE = 4.5  # for a lost marker, at any place that fits the body
JUMP = 7.5  # for a followed marker, at a place that its motion does not explain
RENAME = 2.0  # a foot's marker takes its sibling's spot
TURN_ROUND = UNSEEN / 2
PINNED = -100.0  # a given place beats everything

PER_RAD = 20.0  # beyond a joint's limit
FOOT_PER_RAD = 8.0
PER_LEG_OUT_OF_REACH = 60.0  # from hip to ankle, with the knee unseen

HIP_SWAP = 3.0  # how much better a rival must fit to take the hip's place at once
HIP_HIDDEN = 4.0  # for each frame of a contested spell
HIP_LEAP = 25.0  # the most that any one move in it costs
HINDSIGHT = 0.5  # going back, a foot that fits this much worse is still preferred; the rest must fit better
HINDSIGHT_UNSEEN = UNSEEN / 2

OVERRULE = 0.4  # after a correction, for each old point that a new one displaces
ONLY_FILLED = 2.0  # an old point that was estimated
REFOUND = 2.5  # a new point after a break, on a path that never meets the old track


def of_motion(sigmas: float) -> float:
    """Flatter still far out: a foot that lands or leaves the ground is many sigmas off its course."""
    return softened(sigmas) if sigmas < 2.5 else 3 + 4 * math.log(sigmas / 2.5)


def softened(sigmas: float) -> float:
    """Quadratic near zero and linear beyond, since real limbs and real markers have outliers."""
    return 0.5 * sigmas * sigmas if sigmas < 2 else 2 * sigmas - 2
