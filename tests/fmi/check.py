"""Validates the FMUs in a folder, closes their loops, and compares the results with the library's own."""

import math
import sys
from pathlib import Path

from fmpy import extract, read_model_description, simulate_fmu
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu

PERIOD, STEPS = 2.0, 15


class Unit:
    def __init__(self, path: Path, **starts: float) -> None:
        problems = validate_fmu(str(path))
        assert not problems, problems
        description = read_model_description(str(path))
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.fmu = FMU2Slave(
            guid=description.guid,
            unzipDirectory=extract(str(path)),
            modelIdentifier=description.coSimulation.modelIdentifier,
        )
        self.fmu.instantiate()
        self.fmu.setupExperiment(startTime=0)
        self.fmu.enterInitializationMode()
        for name, value in starts.items():
            self[name] = value
        self.fmu.exitInitializationMode()

    def __getitem__(self, name: str) -> float:
        return float(self.fmu.getReal([self.references[name]])[0])

    def __setitem__(self, name: str, value: float) -> None:
        self.fmu.setReal([self.references[name]], [value])


def run(plant: Unit, controller: Unit, steps: range) -> float:
    for step in steps:
        controller["Temperature"] = plant["Temperature"]
        controller.fmu.doStep(step * PERIOD, PERIOD)
        plant["Power"] = controller["Power"]
        plant.fmu.doStep(step * PERIOD, PERIOD)
    return plant["Temperature"]


def main(folder: Path) -> None:
    end = simulate_fmu(str(folder / "plant.fmu"), stop_time=30)["Temperature"][-1]
    assert math.isclose(end, 20 + 80 * (1 - math.exp(-0.75)), rel_tol=1e-7), end

    for name, expected in zip(["controller", "estimating"], (folder / "expected.txt").read_text().split(), strict=True):
        first, second = [(Unit(folder / "plant.fmu", Loss=0.06), Unit(folder / f"{name}.fmu")) for _ in range(2)]
        run(*first, range(7))
        for source, target in zip(first, second, strict=True):
            saved = source.fmu.serializeFMUstate(source.fmu.getFMUstate())
            target.fmu.setFMUstate(target.fmu.deSerializeFMUstate(saved))
        for loop in (first, second):
            end = run(*loop, range(7, STEPS))
            assert math.isclose(end, float(expected), rel_tol=1e-6), (name, end, expected)
            for unit in loop:
                unit.fmu.terminate()
                unit.fmu.freeInstance()
        print(f"{name}: FMPy ends at {end:.6f}, and the library at {float(expected):.6f}")


main(Path(sys.argv[1]))
