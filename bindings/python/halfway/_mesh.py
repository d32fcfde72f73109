"""Geometry that is prepared once, and then placed any number of times."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _trimesh
from ._arrays import MeshArrays, mesh_arrays
from ._keys import FilePath
from ._material import Material
from ._source import Source, absolute, overrides_of


@dataclass(frozen=True)
class InFile:
    source: Source
    index: int


@dataclass(frozen=True)
class Part:
    mesh: "Mesh"
    material: Material | None
    transform: NDArray[np.float64]
    name: str


class Mesh:
    """Triangles, lines or points. The arrays may have any dtype and stride, and are copied.

    vertices: (n, 3).
    faces: (m, 3) triangles, counter-clockwise from the front; (m, 4) quads; (m, 2) lines; or None for points.
    normals: (n, 3). Without them, edges that bend by less than 60 degrees are smooth.
    uvs: (n, 2), with v = 0 at the bottom of a texture.
    colors: (n, 3) or (n, 4), as integers up to 255 or floats up to 1.
    vertex_colors: how those are encoded.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        *,
        vertex_colors: Literal["srgb", "linear"] = "srgb",
    ) -> None:
        if vertex_colors not in ("srgb", "linear"):
            raise ValueError('`vertex_colors` must be "srgb" or "linear"')
        self._make(mesh_arrays(vertices, faces, normals, uvs, colors, vertex_colors == "srgb"))

    @classmethod
    def shape(
        cls, name: Literal["sphere", "cylinder", "cone", "torus", "cube", "plane"], segments: int | None = None
    ) -> Self:
        """A built-in shape, which fills -1 to 1."""
        keys = {"shape": name, "segments": segments}
        return cls._of(InFile(Source.implied("[[objects]]", overrides_of("objects.0.", keys)), 0))

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """An OBJ, glTF, STL, PLY, 3MF or FBX model with its materials, in the coordinates of its file."""
        keys = {"mesh": absolute(path)}
        return cls._of(InFile(Source.implied("[[objects]]", overrides_of("objects.0.", keys)), 0))

    @classmethod
    def from_trimesh(cls, geometry: Any) -> Self:
        """A trimesh `Trimesh`, `PointCloud`, `Path3D` or `Scene`, with its colours and textures."""
        made: dict[int, tuple[Mesh, Material | None]] = {}
        parts = []
        for name, transform, piece in _trimesh.pieces(geometry):
            if id(piece) not in made:
                keys = _trimesh.material_keys(piece)
                made[id(piece)] = Mesh(**_trimesh.arrays(piece)), Material(**keys) if keys else None
            parts.append(Part(*made[id(piece)], transform, name))
        return cls._of(tuple(parts))

    @property
    def triangle_count(self) -> int:
        return self._model.triangle_count()

    def __repr__(self) -> str:
        return f"<halfway.Mesh of {self.triangle_count} triangles>"

    @classmethod
    def _of(cls, recipe: MeshArrays | InFile | tuple[Part, ...]) -> Self:
        mesh = cls.__new__(cls)
        mesh._make(recipe)
        return mesh

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._recipe,)

    def _make(self, recipe: MeshArrays | InFile | tuple[Part, ...]) -> None:
        self._recipe = recipe
        if isinstance(recipe, MeshArrays):
            self._model = _core.Model(recipe)
        elif isinstance(recipe, InFile):
            self._model = recipe.source.document.model(recipe.index)
        else:
            self._model = _core.Model.joined(
                [
                    (
                        it.mesh._model,
                        it.material._document(True) if it.material else None,
                        it.transform.tolist(),
                        it.name,
                        None,
                        True,
                    )
                    for it in recipe
                ]
            )
