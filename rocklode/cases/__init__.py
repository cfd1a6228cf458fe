"""Case files and material files."""

from rocklode.cases.case import Case as Case
from rocklode.cases.materials import read_material as read_material
from rocklode.cases.parsing.toml_files import read_toml as read_toml
from rocklode.cases.reader import case_from_dict as case_from_dict
from rocklode.cases.reader import read_case as read_case
