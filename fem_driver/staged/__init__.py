"""General elastoplastic analysis in plane strain: load stages with history, through the full 3D return."""

from fem_driver.staged.stages import Displacement as Displacement
from fem_driver.staged.stages import Pressure as Pressure
from fem_driver.staged.stages import Stage as Stage
from fem_driver.staged.stepping import LoadStep as LoadStep
from fem_driver.staged.stepping import analyse_plane_strain as analyse_plane_strain
