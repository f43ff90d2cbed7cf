"""`python -m launch`. Nothing is imported until Ctrl-C can be caught."""


def main() -> int:
    try:
        from cabot_common.entry import run_main

        return run_main("launch.cli")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    raise SystemExit(main())
