//! The parts of a glTF document that are used, under the specification's names. Everything is
//! optional here: what is really needed is asked for where it is used.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

/// Accessors by the name of what they hold, such as `POSITION`.
pub type Attributes = BTreeMap<String, usize>;

macro_rules! objects {
    ($(struct $name:ident { $($(#[$meta:meta])* $field:ident: $type:ty,)* })*) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase", expecting = "an object")]
        pub struct $name {
            $($(#[$meta])* pub $field: $type,)*
        }
    )*};
}

objects! {
    struct Document {
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        skins: Vec<Skin>,
        cameras: Vec<Camera>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<Buffer>,
        extensions_required: Vec<String>,
        extensions: DocumentExtensions,
    }

    struct DocumentExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        punctual: Lights,
    }

    struct Lights {
        lights: Vec<Light>,
    }

    struct Light {
        #[serde(rename = "type")]
        kind: String,
        color: Vec<f32>,
        intensity: Option<f32>,
        spot: Spot,
    }

    struct Spot {
        inner_cone_angle: f32,
        outer_cone_angle: Option<f32>,
    }

    struct Scene {
        nodes: Vec<usize>,
    }

    struct Node {
        name: String,
        children: Vec<usize>,
        matrix: Option<[f64; 16]>,
        translation: [f64; 3],
        rotation: [f64; 4],
        scale: Option<[f64; 3]>,
        mesh: Option<usize>,
        skin: Option<usize>,
        camera: Option<usize>,
        weights: Option<Vec<f32>>,
        extensions: NodeExtensions,
    }

    struct NodeExtensions {
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Instancing,
        #[serde(rename = "KHR_lights_punctual")]
        lights: LightUse,
        #[serde(rename = "KHR_node_visibility")]
        visibility: Visibility,
    }

    struct Visibility {
        visible: Option<bool>,
    }

    struct LightUse {
        light: Option<usize>,
    }

    struct Instancing {
        attributes: Attributes,
    }

    struct Mesh {
        name: String,
        primitives: Vec<Primitive>,
        weights: Vec<f32>,
    }

    struct Primitive {
        attributes: Attributes,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }

    struct PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<Draco>,
    }

    struct Draco {
        buffer_view: usize,
        attributes: Attributes,
    }

    struct Skin {
        joints: Vec<usize>,
        inverse_bind_matrices: Option<usize>,
    }

    struct Camera {
        name: String,
        perspective: Lens,
        orthographic: Option<Lens>,
    }

    struct Lens {
        yfov: Option<f64>,
        aspect_ratio: Option<f64>,
        xmag: f64,
        ymag: f64,
        znear: f64,
        zfar: f64,
    }

    struct Material {
        name: String,
        pbr_metallic_roughness: MetallicRoughness,
        normal_texture: Option<TextureUse>,
        occlusion_texture: Option<TextureUse>,
        emissive_texture: Option<TextureUse>,
        emissive_factor: Vec<f32>,
        alpha_mode: String,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }

    struct MetallicRoughness {
        base_color_factor: Vec<f32>,
        base_color_texture: Option<TextureUse>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureUse>,
    }

    struct MaterialExtensions {
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<SpecularGlossiness>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emission: Emission,
        #[serde(rename = "KHR_materials_specular")]
        specular: Specular,
        #[serde(rename = "KHR_materials_ior")]
        ior: Ior,
        #[serde(rename = "KHR_materials_clearcoat")]
        clearcoat: Clearcoat,
        #[serde(rename = "KHR_materials_sheen")]
        sheen: Sheen,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<IgnoredAny>,
    }

    struct SpecularGlossiness {
        diffuse_factor: Vec<f32>,
        diffuse_texture: Option<TextureUse>,
        specular_factor: Vec<f32>,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Option<TextureUse>,
    }

    struct Emission {
        emissive_strength: Option<f32>,
    }

    struct Specular {
        specular_factor: Option<f32>,
        specular_texture: Option<TextureUse>,
        specular_color_factor: Vec<f32>,
        specular_color_texture: Option<TextureUse>,
    }

    struct Ior {
        ior: Option<f32>,
    }

    struct Clearcoat {
        clearcoat_factor: f32,
        clearcoat_texture: Option<TextureUse>,
        clearcoat_roughness_factor: f32,
        clearcoat_roughness_texture: Option<TextureUse>,
        clearcoat_normal_texture: Option<TextureUse>,
    }

    struct Sheen {
        sheen_color_factor: Vec<f32>,
        sheen_color_texture: Option<TextureUse>,
        sheen_roughness_factor: f32,
        sheen_roughness_texture: Option<TextureUse>,
    }

    struct Transmission {
        transmission_factor: f32,
        transmission_texture: Option<TextureUse>,
    }

    struct TextureUse {
        index: Option<usize>,
        tex_coord: usize,
        scale: Option<f32>,
        strength: Option<f32>,
        extensions: TextureUseExtensions,
    }

    struct TextureUseExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }

    struct TextureTransform {
        offset: [f32; 2],
        rotation: f32,
        scale: Option<[f32; 2]>,
        tex_coord: Option<usize>,
    }

    struct Texture {
        source: Option<usize>,
        sampler: Option<usize>,
        extensions: TextureExtensions,
    }

    struct TextureExtensions {
        #[serde(rename = "EXT_texture_webp")]
        webp: OtherImage,
        #[serde(rename = "KHR_texture_basisu")]
        ktx2: OtherImage,
        #[serde(rename = "EXT_texture_avif")]
        avif: OtherImage,
    }

    struct OtherImage {
        source: Option<usize>,
    }

    struct Sampler {
        mag_filter: u32,
        min_filter: u32,
        wrap_s: u32,
        wrap_t: u32,
    }

    struct Image {
        uri: Option<String>,
        buffer_view: Option<usize>,
    }

    struct Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")]
        shape: String,
        sparse: Option<Sparse>,
    }

    struct Sparse {
        count: usize,
        indices: SparseArray,
        values: SparseArray,
    }

    struct SparseArray {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
    }

    struct BufferView {
        buffer: usize,
        byte_offset: usize,
        byte_length: Option<usize>,
        byte_stride: usize,
        extensions: MeshoptUse,
    }

    struct MeshoptUse {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
        meshopt: Option<Meshopt>,
    }

    struct Meshopt {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        count: usize,
        mode: String,
        filter: String,
    }

    struct Buffer {
        uri: Option<String>,
        extensions: MeshoptUse,
    }
}
