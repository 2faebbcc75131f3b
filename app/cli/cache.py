"""`markertrack cache`"""

from typing import Annotated

import typer


def cache(clear: Annotated[bool, typer.Option("--clear", help="Delete all of it.")] = False) -> None:
    """Show or clear what is kept to open videos quickly: their indexes, and small copies of their pictures."""
    from markertrack.video import cache as kept

    if clear:
        print(f"Freed {kept.clear() / 1e6:.1f} MB")
    else:
        print(f"{kept.size_bytes() / 1e6:.1f} MB in {kept.folder()}")
