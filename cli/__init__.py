"""The command line."""

import gc
import os
import signal


def main() -> None:
    """Run the `spdp` command. SIGTERM is treated like Ctrl-C."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # The solvers start their own threads; NumPy's would only take cores from a study's other runs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and large fronts make many objects and little garbage; scanning them costs seconds.
    gc.set_threshold(500_000)
    try:
        from spdp.cli._app import run

        raise SystemExit(run())
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    finally:
        gc.freeze()  # spares the collections at exit
