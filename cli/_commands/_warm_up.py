"""`spdp warm-up`."""

from spdp.cli._terminal._printing import say
from spdp.cli._terminal._watching import mention_compiling


def warm_up() -> None:
    """Compile the solvers now, so that no first run has to wait. It is for images and servers.

    \b
    Examples:
      spdp warm-up
    """
    from spdp._errors import InputError, Problem
    from spdp._runtime._kernel_cache import kernel_folder
    from spdp.cli._solving import load_solvers

    load_solvers(mention_compiling)
    if not any(kernel_folder().glob("*.nbc")):
        raise InputError(Problem("the solvers could not be saved there", file=str(kernel_folder())))
    say(f"The solvers are compiled, in {kernel_folder()}")
