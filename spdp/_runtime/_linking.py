"""Optimising each kernel once, as a whole, with LLVM left to decide what to inline.

Numba would optimise every function, and make machine code of it, on its own and again within each
of its callers. This leans on Numba's private classes, which is why its version is capped.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags

_DEFAULT_FLAGS = Flags().values()


class _QuickFlags(Flags):
    def values(self) -> Any:
        """Numba compares its flags for each operator that it types, and would build this slowly."""
        return _DEFAULT_FLAGS | self._values


class LinkingCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state = self.state
        state.flags = _QuickFlags(state.flags)
        kind = _InnerCode if state.flags.no_cpython_wrapper else _KernelCode
        state.library = kind(state.targetctx.codegen(), "kernel")
        state.library.enable_object_caching()


class _KernelCode(JITCodeLibrary):
    """A kernel, with all that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._exported = {f.name for f in self._final_module.functions if not f.is_declaration}
        callees = self._linking_libraries
        for callee in callees:
            if isinstance(callee, _InnerCode):
                callees += [each for each in callee._linking_libraries if each not in callees]
        # Of Numba's own libraries, only what is already called gets linked. So they come last.
        callees.sort(key=lambda callee: not isinstance(callee, _InnerCode))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._exported:
                function.linkage = "internal"
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.loop_vectorization = False  # most loops are short
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _InnerCode(_KernelCode):
    """A function that only kernels call. It has no machine code, and so no address."""

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass

    def finalize(self) -> None:
        self._finalized, self._shared_module = True, self._final_module

    def get_pointer_to_function(self, name: str) -> int:
        return 0
