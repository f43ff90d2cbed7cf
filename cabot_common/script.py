"""The `cabot` command. It begins here, since ROS 2 has a `launch` that comes before ours."""


def main() -> int:
    try:
        from cabot_common.entry import run_main
        from cabot_common.hiding import uncover

        uncover("launch")
        return run_main("launch.cli")
    except KeyboardInterrupt:
        return 130
