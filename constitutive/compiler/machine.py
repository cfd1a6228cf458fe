"""Machine code for this processor: made from LLVM's intermediate code, and loaded into the process."""

import contextlib
import functools
import threading

import llvmlite
from llvmlite import binding as llvm

_LOCK = threading.Lock()
_MATHEMATICS = (
    "sqrt cbrt pow exp exp2 expm1 log log2 log10 log1p sin cos tan asin acos atan atan2 sinh cosh tanh asinh "
    "acosh atanh erf erfc hypot _hypot fabs fmod floor ceil trunc ldexp"
)
#: What every Python process has loaded.
_C_LIBRARY = frozenset(_MATHEMATICS.split())


@functools.cache
def identity() -> tuple[str, ...]:
    """All that machine code depends on, beside its source."""
    features = ""
    with contextlib.suppress(RuntimeError):  # some systems do not tell
        features = llvm.get_host_cpu_features().flatten()
    return llvmlite.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def assembled(code: str, entry: str, name: str) -> tuple[bytes, bool]:
    """An object file that exports only the function `entry`, as `name`; and whether it stands alone.

    One that does not calls numba's helpers, so it can be loaded only where numba has just compiled it.
    """
    with _LOCK:
        module = llvm.parse_assembly(code, llvm.create_context())
        for symbol in (*module.functions, *module.global_variables):
            if symbol.name == entry:
                symbol.name = name
            elif not symbol.is_declaration:
                symbol.linkage = "internal"
        machine = _target_machine()
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.slp_vectorization = True
        passes = llvm.create_pass_builder(machine, options)
        passes.getModulePassManager().run(module, passes)
        needed = [s.name for s in (*module.functions, *module.global_variables) if s.is_declaration]
        return machine.emit_object(module), all(n.startswith("llvm.") or n in _C_LIBRARY for n in needed)


@functools.cache
def loaded(code: bytes, name: str) -> int:
    """The address of the function that an object file exports."""
    with _LOCK:
        engine = _engine()
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return engine.get_function_address(name)


def _target_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    _, triple, processor, features = identity()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(processor, features, opt=3, reloc=relocation, jit=True)


@functools.cache
def _engine() -> llvm.ExecutionEngine:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
