"""`vision`: show a picture to the vision subsystem alone."""

import argparse
import json
from pathlib import Path

from launch.commands import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--image", type=Path, required=True, metavar="FILE", help="a picture of any size"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--plot", type=flags.picture, metavar="FILE", help="draw every stage")
    flags.add_lesion(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    from cabot_common.files import InputError
    from cabot_common.files.pictures import open_picture
    from launch.inspect.pictures import as_frame
    from launch.inspect.vision_bench import VisionBench

    picture = open_picture(args.image)
    if args.plot and args.plot.exists() and args.plot.samefile(args.image):
        raise InputError(f"--plot {args.plot}: that is the image itself; choose another name")
    frame = as_frame(picture)
    with VisionBench(args.settings, args.lesion) as bench:
        bench.see(frame)
        seen = [s._replace(where=s.where.removeprefix("far_")) for s in bench.sightings()]
        lines = [str(sighting) for sighting in seen] or ["no pyramid or stalactite"]
        print(
            json.dumps({"objects": [s._asdict() for s in seen]}) if args.json else "\n".join(lines)
        )
        if args.plot:
            from launch.plots.vision import draw_stages

            draw_stages(bench, picture, frame, "; ".join(lines)).savefig(args.plot)
    return 0
