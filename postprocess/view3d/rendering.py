"""3D rendering, in a process of its own: without OpenGL, VTK takes its process down."""

import json
import os
import subprocess
import sys
from typing import NamedTuple

_HINT = (
    "It needs OpenGL. On Debian or Ubuntu, install libosmesa6 (or libegl1 and libgl1-mesa-dri). "
    'The report and "clayfem figure" work without it.'
)


class RenderError(Exception):
    """The text gives cause and mend."""


class RenderRequest(NamedTuple):
    folder: str
    quantity: str
    time: float | None
    path: str | None = None  # a .png or a .gif; None for a window


def render(job: RenderRequest) -> None:
    has_screen = sys.platform != "linux" or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY")))
    if job.path is None and not has_screen:
        raise RenderError("there is no display for a window. Use --picture or --animation.")
    command = [sys.executable, "-P", "-m", "clayfem.postprocess.view3d.scene", json.dumps(job)]
    ended = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if ended.returncode:
        said = ended.stderr.strip().splitlines()[-1:] if "Traceback" in ended.stderr else []
        cause = f" ({said[0][:200]})" if said else ""
        raise RenderError(f"the renderer failed{cause}. {_HINT}")
