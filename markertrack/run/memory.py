"""The allocator of a process that does nothing but runs."""

import numpy as np

_BLOCK_BYTES = 30 << 20  # glibc adapts to no block over 32 MB


def keep_freed_memory() -> None:
    """glibc hands each frame's working pictures back to the system, which then has to clear them for the next.

    Once it has seen a block freed, it keeps up to twice that much. Other allocators take no notice.
    """
    np.empty(_BLOCK_BYTES, np.uint8)
