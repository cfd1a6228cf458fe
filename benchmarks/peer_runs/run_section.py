"""One section, given as JSON, through the public functions that every release of rocklode has."""

import json
import sys

from rocklode import Case, Layer, Loads, Material, Section, Seismic, Surcharge, Water, run_case

if __name__ == "__main__":
    given = json.loads(sys.argv[1])
    section = Section(layers=[Layer(*layer) for layer in given["layers"]], **given["section"])
    materials = {name: Material.from_keys(**keys) for name, keys in given["materials"].items()}
    loads = Loads(
        water=given["water"] and Water(**given["water"]),
        seismic=given["kh"] and Seismic(kh=given["kh"]),
        surcharges=[Surcharge(**keys) for keys in given["surcharges"]],
    )
    print(json.dumps(run_case(Case(section, materials, loads=loads)).as_dict()["factor_of_safety"]))
