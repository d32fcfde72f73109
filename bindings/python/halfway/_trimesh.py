"""Reads trimesh's objects by their attributes, so that the package need not be installed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray


def is_geometry(value: object) -> bool:
    return hasattr(value, "vertices") or hasattr(value, "graph") and hasattr(value, "geometry")


def pieces(geometry: Any) -> Iterator[tuple[str, NDArray[np.float64], Any]]:
    if hasattr(geometry, "vertices"):
        yield "", np.eye(4), geometry
        return
    for node in geometry.graph.nodes_geometry:
        transform, name = geometry.graph[node]
        yield str(node), np.array(transform), geometry.geometry[name]


def arrays(piece: Any) -> dict[str, Any]:
    found = {"vertices": piece.vertices}
    faces = getattr(piece, "faces", getattr(piece, "vertex_nodes", None))
    # Those that trimesh would compute on demand round off every edge, and take long.
    if "vertex_normals" in getattr(piece, "_cache", ()):
        found["normals"] = piece.vertex_normals
    visual = getattr(piece, "visual", None)
    kind = getattr(visual, "kind", None)
    if visual is not None and kind == "face" and faces is not None:
        found = {key: np.asarray(values)[faces].reshape(-1, 3) for key, values in found.items()}
        found["colors"] = np.repeat(visual.face_colors, 3, axis=0)
        faces = np.arange(3 * len(faces)).reshape(-1, 3)
    elif visual is not None and kind == "vertex" and len(visual.vertex_colors):
        found["colors"] = visual.vertex_colors
    elif visual is not None and kind == "texture":
        found["uvs"] = visual.uv
    return {**found, "faces": faces}


def material_keys(piece: Any) -> dict[str, Any]:
    material = getattr(getattr(piece, "visual", None), "material", None)
    if material is None:
        return {}
    keys = pbr_keys(material) if hasattr(material, "baseColorFactor") else simple_keys(material)
    has_uvs = piece.visual.uv is not None
    return {key: value for key, value in keys.items() if value is not None and (has_uvs or not key.endswith("_map"))}


def simple_keys(material: Any) -> dict[str, Any]:
    # trimesh fills in a dark grey, which would dim the image.
    diffuse = None if material.image is not None else material.diffuse[:3] / 255
    return {
        "diffuse": diffuse,
        "diffuse_map": material.image,
        "shininess": material.glossiness if material.glossiness > 1 else None,
    }


def pbr_keys(material: Any) -> dict[str, Any]:
    base = np.ones(4) if material.baseColorFactor is None else material.baseColorFactor / 255
    image, mode = material.baseColorTexture, material.alphaMode or "OPAQUE"
    return {
        "diffuse": base[:3],
        "diffuse_map": image.convert("RGB") if image is not None and mode == "OPAQUE" else image,
        "opacity": None if mode == "OPAQUE" else base[3],
        "alpha_cutoff": (0.5 if material.alphaCutoff is None else material.alphaCutoff) if mode == "MASK" else None,
        "metallic": 1 if material.metallicFactor is None else material.metallicFactor,
        "roughness": 1 if material.roughnessFactor is None else material.roughnessFactor,
        "metallic_map": material.metallicRoughnessTexture,
        "roughness_map": material.metallicRoughnessTexture,
        "normal_map": material.normalTexture,
        "occlusion_map": material.occlusionTexture,
        "emissive": material.emissiveFactor,
        "emissive_map": material.emissiveTexture,
    }
