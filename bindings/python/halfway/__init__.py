"""Colour, depth, normals and masks of 3D models on the CPU.

>>> import halfway
>>> scene = halfway.Scene(size=(320, 240))
>>> ball = scene.add(halfway.Mesh.shape("sphere"), halfway.Material(diffuse="teal"))
>>> frame = halfway.render(scene, passes=["depth"])
>>> frame.color.shape, frame.depth.shape
((240, 320, 4), (240, 320))

Keyword arguments have the names, meanings and defaults of the keys of a scene file.
"""

from ._camera import Camera, View
from ._compare import Panel, Sheet, compare
from ._core import VERSION
from ._keys import Formula, Light, Settings
from ._material import Environment, Material
from ._mesh import Mesh
from ._render import Frame, render, set_threads, threads
from ._scene import Object, Scene, load
from ._source import HalfwayWarning

__version__ = VERSION
__all__ = [
    "Camera",
    "Environment",
    "Formula",
    "Frame",
    "HalfwayWarning",
    "Light",
    "Material",
    "Mesh",
    "Object",
    "Panel",
    "Scene",
    "Settings",
    "Sheet",
    "View",
    "compare",
    "load",
    "render",
    "set_threads",
    "threads",
]
