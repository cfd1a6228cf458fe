"""DXF drawings."""

from meshes.formats.dxf.lines import Polyline as Polyline
from meshes.formats.dxf.lines import read_dxf as read_dxf
