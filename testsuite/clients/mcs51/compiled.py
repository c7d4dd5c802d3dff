"""C routines, compiled by sdcc and called from BASIC, against the same source compiled by gcc."""

from pathlib import Path

from .machines import CALL_AND_DUMP, HERE, OUTPUT, RUN_OPTIONS, SYMBOLS, assemble, numbers, run

ROUTINES = ["integers", "control", "floats"]
MODELS = ["small", "large"]
ENGINES = ["jit", "interp", "image"]
SEED = 201
# Where sdcc's start-up code and variables go, clear of frame.asm's.
CODE, VARIABLES = 0x5000, 0x6000


def compile_for_8051(folder: Path, sources: list[Path], model: str) -> None:
    """Writes routine.ihx."""
    sdcc = ["sdcc", "-mmcs51", f"--model-{model}", "--std-c11"]
    for source in sources:
        run(folder, *sdcc, *(f"-D{name}={SYMBOLS[name]}" for name in ["OUTPUT", "END", "LEAVE"]), "-c", source)
    places = ["--code-loc", str(CODE), "--xram-loc", str(VARIABLES)]
    run(folder, *sdcc, *places, "-o", "routine.ihx", *(f"{source.stem}.rel" for source in sources))


def run_routine(rcc: Path, folder: Path, name: str, model: str) -> tuple[int, list[str]]:
    """Gives the number of answers compared, and the faults."""
    sources = [HERE / "c/main.c", HERE / f"c/{name}.c"]
    run(folder, "gcc", "-Wall", "-Werror", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error", *sources)
    wanted = numbers(run(folder, "./a.out", str(SEED)))

    compile_for_8051(folder, sources, model)
    assemble(folder, [f"main: ljmp {CODE}"])
    (folder / "call.bas").write_text(f"5 XBY({OUTPUT})={SEED}\n{CALL_AND_DUMP}")
    program = ["call.bas", "--dialect", "basic52", "--code", "code.ihx", "--code", "routine.ihx", *RUN_OPTIONS]
    run(folder, rcc, "build", *program, "-o", "image")
    faults = []
    for engine in ENGINES:
        got = numbers(
            run(folder, "./image") if engine == "image" else run(folder, rcc, "run", *program, "--engine", engine)
        )
        if got != wanted:
            first = next(at for at in range(0, len(wanted) + 1, 4) if got[at : at + 4] != wanted[at : at + 4])
            faults.append(f"{name}.c, {model} model, on {engine}: answer {first // 4} is not gcc's")
    return len(ENGINES) * len(wanted) // 4, faults
