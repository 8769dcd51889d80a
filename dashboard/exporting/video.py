"""Frames into GIF and MP4. They pass through FFmpeg one at a time, so a long film takes no more memory."""

import subprocess
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import imageio_ffmpeg
import numpy as np
from PIL import Image, ImageColor

from modelling import InputError

# Players take HD video to be BT.709, and would shift every colour if it were left as FFmpeg's BT.601.
MP4_OPTIONS = (
    "-vf scale=out_color_matrix=bt709:out_range=tv,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1 "
    "-c:v libx264 -preset veryfast -rc-lookahead 3 -bf 1 -crf 18 -threads 1 -movflags +faststart"
)
GIF_OPTIONS = "-i palette.png -lavfi paletteuse=dither=none:diff_mode=rectangle"
GIF_COLOURS = 255  # the last is for "unchanged since the frame before"


def mp4(frames: Iterable[np.ndarray], size: tuple[int, int], per_second: float) -> bytes:
    with TemporaryDirectory() as folder:
        return _encoded(frames, size, per_second, MP4_OPTIONS, Path(folder, "film.mp4"))


def gif(frames: Iterable[np.ndarray], size: tuple[int, int], per_second: float, colours: Sequence[str]) -> bytes:
    """`colours` come out exactly. One palette serves all frames, so that nothing flickers."""
    with TemporaryDirectory() as folder:
        _palette(colours).save(Path(folder, "palette.png"))
        return _encoded(frames, size, per_second, GIF_OPTIONS, Path(folder, "film.gif"))


def _palette(colours: Sequence[str]) -> Image.Image:
    """The colours, and the blends with white and with each other that the edges of lines and letters need."""
    exact = np.unique([ImageColor.getrgb(colour) for colour in colours], axis=0)
    to_white = [255 + part * (exact - 255) for part in np.linspace(0, 1, 12)]
    blends = np.concatenate([*to_white, ((exact[:, None] + exact) / 2).reshape(-1, 3)])
    chosen = list(exact)
    gaps = np.linalg.norm(blends[:, None] - exact, axis=2).min(axis=1)
    while len(chosen) < GIF_COLOURS:
        chosen.append(blends[gaps.argmax()])
        gaps = np.minimum(gaps, np.linalg.norm(blends - chosen[-1], axis=1))
    opaque = np.column_stack([np.round(chosen), np.full(GIF_COLOURS, 255)])
    return Image.fromarray(np.vstack([opaque, [0, 255, 0, 0]]).astype(np.uint8).reshape(16, 16, 4))


def _encoded(frames: Iterable[np.ndarray], size: tuple[int, int], per_second: float, options: str, path: Path) -> bytes:
    try:
        program = imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError as error:
        raise InputError("GIF and MP4 need FFmpeg, which was not found. Install it, or export HTML.") from error
    source = (
        f"-v error -filter_threads 1 -f rawvideo -pix_fmt rgba -s {size[0]}x{size[1]} -framerate {per_second:g} -i -"
    )
    command, log = [program, *source.split(), *options.split(), path.name], path.with_suffix(".log")
    with (
        log.open("wb") as errors,
        subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors, cwd=path.parent) as ffmpeg,
        suppress(BrokenPipeError),  # FFmpeg has stopped, and its log says why
    ):
        assert ffmpeg.stdin
        for frame in frames:
            ffmpeg.stdin.write(frame.data)
    if ffmpeg.returncode:
        raise RuntimeError(f"FFmpeg failed: {log.read_text(errors='replace')}")
    return path.read_bytes()
