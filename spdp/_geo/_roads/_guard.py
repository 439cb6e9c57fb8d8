"""A script that runs a program until its own standard input closes.

The system closes that pipe however spdp ends, even by SIGKILL, so no program outlives it.
"""

import os
import signal
import subprocess
import sys
import threading


def main() -> int:
    program = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)

    def watch() -> None:
        os.read(0, 1)
        program.kill()

    signal.signal(signal.SIGTERM, lambda *_: program.kill())
    threading.Thread(target=watch, daemon=True).start()
    if (status := program.wait()) == -9:
        print("[error] it was killed, perhaps for lack of memory")
    return status


if __name__ == "__main__":
    sys.exit(main())
