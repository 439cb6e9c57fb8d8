"""The command line."""

import signal


def main() -> None:
    """Run the `spdp` command. SIGTERM is treated like Ctrl-C."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from spdp.cli._app import run

        raise SystemExit(run())
    except KeyboardInterrupt:
        raise SystemExit(130) from None
